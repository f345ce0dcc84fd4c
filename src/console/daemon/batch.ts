import { Writable } from "node:stream";
import { scanTo } from "../../core/parse/load.js";
import { Scanner } from "../../core/parse/scanner.js";
import { report } from "../../core/run/report.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Output } from "../../support/data/io.js";
import { bounded, endForGood, STAYS_OPEN } from "../shell/bounded.js";
import { readRelayed } from "../shell/resolve.js";
import type { Outlet } from "../shell/run-pipeline.js";
import { runScript, runScriptLine } from "../shell/script.js";
import { maskedLine } from "../shell/secrets.js";
import { runScanned } from "./call.js";
import { type ForwardedRun, screenOf } from "./forwarded.js";
import type { Operator } from "./operator.js";

/** Sends some output. A promise means that the reader is behind. */
export type Send = (stream: "stdout" | "stderr", bytes: Buffer) => Promise<void> | undefined;

/** Where a run without a terminal reads and writes. */
interface Ends extends Pick<Outlet, "stdin" | "ask" | "results"> {
  readonly send: Send;
  /** What the outputs are at the other end, if they may be terminals. */
  readonly screens?: Pick<ForwardedRun, "stdout" | "stderr">;
  /** Keeps the error out of stderr, for a client that takes it from the outcome. */
  readonly isQuiet?: boolean;
}

/** Runs lines for an operator who has no terminal. Errors in a `numbered` script say which line they are in. */
export function runLines(
  operator: Operator,
  source: Parameters<typeof runScript>[1],
  rest: Ends & { readonly numbered: boolean },
): Promise<number> {
  const locate = (line: number): string => (rest.numbered ? `line ${line}: ` : "");
  return withStreams(operator, rest.send, (streams) =>
    runScript(
      operator,
      source,
      { ...streams, stdin: rest.stdin, ask: rest.ask },
      { locate, signal: operator.ending.signal },
    ),
  );
}

/** What a program asks of a server: words that are never split again, or a line as an operator would type it. */
export type Request = { readonly argv: readonly string[] } | { readonly line: string };

/** Runs one request of a program. Its error is written to stderr, and is in the outcome too. */
export function runRequest(operator: Operator, request: Request, ends: Ends): Promise<Outcome> {
  const { app, cwd } = operator.setup;
  const { env } = operator;
  if ("argv" in request)
    return runForwarded(operator, { argv: request.argv, cwd, env: {}, stdout: {}, stderr: {}, canAsk: false }, ends);
  return withStreams(operator, ends.send, async (streams) => {
    for (const name of ["stdout", "stderr"] as const)
      Object.assign(streams[name], screenOf(ends.screens?.[name] ?? {}));
    const outcome = await runScriptLine(operator, request.line, { ...ends, ...streams });
    if (outcome.code && !ends.isQuiet && !operator.ending.signal.aborted)
      report(outcome.error, `${app.name}: `, { stderr: streams.stderr, env }, outcome.scanner);
    return { ...outcome, code: outcome.code || (await operator.strayExitCode()) };
  });
}

/**
 * Runs a one-shot command in this process, as if in its caller's, where `?` and the `start` hooks have had their turn.
 */
export function runForwarded(
  operator: Operator,
  request: ForwardedRun,
  { stdin, send, ask, results, isQuiet }: Ends,
): Promise<Outcome> {
  const { setup, ending, refusal } = operator;
  const { app } = setup;
  return withStreams(operator, send, async ({ stdout, stderr }) => {
    const own = Object.entries(request.env).map(([name, value]) => [name, value ?? undefined]);
    const client = {
      stdin,
      stdout: Object.assign(stdout, screenOf(request.stdout)),
      stderr: Object.assign(stderr, screenOf(request.stderr)),
      cwd: request.cwd,
      env: own.length ? { ...setup.env, ...Object.fromEntries(own) } : operator.env,
      ask,
      results,
    };
    const { keywords, abbreviations } = app.spec;
    const scanner = new Scanner(
      app.base,
      app.root,
      { keywords, abbreviations, refusal, beforeLoad: setup.beforeLoad },
      request.argv,
    );
    const outcome = await runScanned(operator, client, {
      scanner,
      scan: () => scanTo(scanner, request.argv.length).then(() => readRelayed(operator, scanner)),
      describe: (isFaulty) => maskedLine(scanner, isFaulty),
    });
    // Why the session was stopped is told once, by `withStreams`.
    if ("error" in outcome && !isQuiet && !(ending.signal.aborted && outcome.error === ending.signal.reason))
      report(outcome.error, `${app.name}: `, client, scanner);
    return { ...outcome, code: outcome.code || (await operator.strayExitCode()) };
  });
}

/** Runs work for an operator who has no terminal, on bounded streams, and waits until its output has been sent. */
async function withStreams<T>(
  operator: Operator,
  send: Send,
  work: (streams: { stdout: Output; stderr: Output }) => Promise<T>,
): Promise<T> {
  const { ending, setup } = operator;
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name) => {
    const write = (bytes: Buffer, _encoding: string, done: () => void): void => {
      const behind = send(name, bytes);
      if (!behind) return void done();
      operator.behindSince = Date.now();
      behind.then(() => {
        operator.behindSince = undefined;
        done();
      });
    };
    return bounded(new Writable({ ...STAYS_OPEN, write }), setup.outputLimit, ending);
  }) as [Writable, Writable];

  const result = await work({ stdout, stderr });
  if (ending.signal.aborted && !stderr.destroyed)
    report(ending.signal.reason, `${setup.app.name}: `, { stderr, env: {} });
  // A handler may write later still, from a timer. That then fails, and `bounded` hears the error.
  await Promise.all([stdout, stderr].map(endForGood));
  return result;
}
