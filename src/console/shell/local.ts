import { createReadStream } from "node:fs";
import { join, resolve } from "node:path";
import { Readable, Writable } from "node:stream";
import { banner } from "../../core/help/show.js";
import { runOf, spellGiven } from "../../core/plugin/run.js";
import { reasonOf } from "../../core/run/caller.js";
import { internalsOf } from "../../core/run/context.js";
import type { MainRun } from "../../core/run/ending.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { App } from "../../core/tree/node.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import type { OwnProcess } from "../../core/tree/plugin.js";
import type { Program } from "../../core/tree/spec.js";
import type { Io } from "../../support/data/io.js";
import { LINE_LIMIT } from "../../support/line/split.js";
import { Activity } from "../../support/process/activity.js";
import { hasLostTerminal, statusOf } from "../../support/process/exit.js";
import { stateFolder, workingFolder } from "../../support/store/folders.js";
import { withLocalTerminal } from "../../support/terminal/local.js";
import { quote, sanitise } from "../../support/text/sanitise.js";
import { overview } from "./assist.js";
import { BUILTINS } from "./builtins.js";
import { History } from "./history.js";
import { interact } from "./interact.js";
import { runScript } from "./script.js";
import { createSetup, Session, type Setup } from "./session.js";

/** A session on the process's own terminal. Resolves to the exit code. */
export function openShell(
  program: Program,
  io: Io,
  historyFile: string | false | undefined,
  ownProcess: OwnProcess | undefined,
  options: readonly string[] = [],
): Promise<number> {
  const main = ownProcess as MainRun | undefined;
  const setup = localSetup(program, io, options, () => {
    if (main) main.hasLeftInterrupted = true;
  });
  const { signal } = io;
  // The history is to be saved, and each command may have cleanup.
  main?.onCleanup?.();
  ownProcess?.exitWhenDone();
  return withLocalTerminal(io, io.stdout, async (terminal) => {
    const session = new Session(setup, terminal);
    const history = historyFile ?? join(stateFolder(program.name, io.env), "history");
    const warn = (message: string): void => terminal.write(`warning: ${sanitise(message)}\n`);
    if (history) session.history = await History.open(resolve(setup.cwd, history), warn);
    terminal.write(`${banner(setup.app)}\n${await overview(session)}`);

    const stop = (): void => {
      session.closing = true;
      session.running?.abort(signal.reason);
      terminal.close();
    };
    signal.addEventListener("abort", stop);
    // What a handler logs after its command has ended must not land in the middle of a half-typed line.
    const screen = new Writable({
      write(chunk: Buffer, _encoding, done) {
        terminal.write(chunk.toString());
        done();
      },
    });
    const activity = new Activity((error) => session.fault("uncaught error", error));
    const converse = async (): Promise<void> => {
      await interact(session, terminal);
      if (session.jobs.table) await (await import("./jobs/leave.js")).leaveShell(session, terminal, signal);
      await session.cleanUp();
    };
    await activity.run(converse, { stdout: screen, stderr: screen });
    signal.removeEventListener("abort", stop);
    await session.history.saved();
    if (signal.aborted) return reasonOf(signal).exitCode;
    return ownProcess && hasLostTerminal() ? statusOf("SIGHUP") : 0;
  });
}

/** The handler of the `shell` command. */
export async function runShellCommand(
  { script, keepGoing }: { script: string | undefined; keepGoing: boolean },
  ctx: Context,
  historyFile: string | false | undefined,
): Promise<void> {
  const file = script === "-" ? undefined : script;
  const isInteractive = !file && ctx.stdin.isTTY && ctx.stdout.isTTY;
  const running = isInteractive
    ? openShell(ctx.program, ctx, historyFile, runOf(ctx).ownProcess, givenOptions(ctx))
    : runFile(file, keepGoing, ctx);
  // After Ctrl-C, the command that the script is in has its own cleanup to finish.
  ctx.defer(() => running.catch(() => {}));
  const exitCode = await running;
  if (exitCode) throw new CommandError("", { code: "script", exitCode });
}

async function runFile(file: string | undefined, keepGoing: boolean, ctx: Context): Promise<number> {
  const { stdout, stderr, signal } = ctx;
  runOf(ctx).ownProcess?.exitWhenDone();
  const source = file ? createReadStream(resolve(ctx.cwd, file)) : ctx.stdin;
  // When stdin holds the script, a command must not be able to read the lines after its own.
  const stdin = file ? ctx.stdin : Readable.from([]);
  const outlet = { stdin, stdout, stderr, ask: internalsOf(ctx).caller.ask };
  const locate = (line: number): string => `${file ? `${file}, ` : ""}line ${line}: `;
  const session = new Session(localSetup(ctx.program, ctx, givenOptions(ctx), runOf(ctx).abandon), undefined, (text) =>
    stderr.write(text),
  );
  try {
    const code = await runScript(session, source, outlet, { locate, keepGoing, signal });
    const jobsCode = session.jobs.table ? await (await import("./jobs/leave.js")).finishScript(session, ctx) : 0;
    return code || jobsCode;
  } catch (cause) {
    const problem = (cause as Error).message.replace(/^\w+: |, \w+( '.*')?$/g, "");
    throw new CommandError(`cannot read ${quote(file ?? "stdin")}: ${problem}`, { code: "unreadable", cause });
  } finally {
    source.destroy();
    await session.jobs.table?.close();
    await session.cleanUp();
  }
}

/** `acme --profile prod shell` must not run its lines in another account. */
function givenOptions(ctx: Context): string[] {
  const { root, base, plugins } = ctx.program as App;
  // `config()` holds its own, as absolute paths: a relative `--cwd` must not be applied twice.
  const held = plugins.find(({ name }) => name === "config")?.options ?? {};
  const options: ParameterInfo[] = [...root.options, ...base.options.filter(({ key }) => !Object.hasOwn(held, key))];
  return runOf(ctx)
    .given.filter(({ parameter }) => options.includes(parameter))
    .map(spellGiven);
}

function localSetup(program: Program, io: Io, options: readonly string[], onAbandon: Setup["onAbandon"]): Setup {
  return createSetup(program as App, BUILTINS, {
    env: io.env,
    cwd: workingFolder(io),
    options,
    onAbandon,
    files: true,
    lineLimit: LINE_LIMIT,
    outputLimit: Number.POSITIVE_INFINITY,
  });
}
