// How the process of `main()` ends, in every case but a plain success. docs/reference/endings.md states the rules.

import { inspect } from "node:util";
import { GRACE_MS } from "../../support/process/abort.js";
import { endedWithCtrlC } from "../../support/process/ctrl-c.js";
import { hasLostTerminal, prepareExit, statusOf } from "../../support/process/exit.js";
import { idle } from "../../support/process/idle.js";
import { exitDespiteLeftovers, exitOnceWritten } from "../../support/process/leftovers.js";
import type { Scanner } from "../parse/scanner.js";
import { CommandError } from "../tree/errors.js";
import type { Outcome, OwnProcess } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import type { RunContext } from "./context.js";
import { finish } from "./hooks.js";
import { failure } from "./interrupt.js";
import { errorData, neverFinished, report, strayMessage } from "./report.js";

/** A handler has been given up by then, so what still holds the run is a hook. */
const HOOK_GRACE_MS = GRACE_MS + 500;
/** The time for cleanup after a hangup or a crash. It is less than watchdog.ts allows. */
const CLEANUP_MS = 4000;

/** The run of `main()`. */
export interface MainRun extends Caller, OwnProcess {
  readonly name: string;
  context?: RunContext;
  /** The first signal that was caught. */
  readonly received?: NodeJS.Signals | undefined;
  /** Why the run cannot finish: an uncaught error, or nothing left to wait for. */
  fault?: CommandError | undefined;
  /** Set once the run is no longer waited for, and is being ended from here. */
  isGivenUp?: boolean;
  /** Set by the shell when a handler has ignored Ctrl-C. If it must be ended with the process, that is by SIGINT. */
  hasLeftInterrupted?: boolean;
  readonly isOver?: boolean;
  abort(reason: CommandError): void;
  /** Stops watching the process. Once it has settled, no signal is caught. */
  close(): unknown;
}

/** Follows a run that has come to its end. Resolves if the code after `main()` is to run. */
export async function end(run: MainRun, outcome: Outcome): Promise<void> {
  if (run.isGivenUp) return new Promise(() => {});
  await settle(run, outcome);
  if (run.fault) return exitOnceWritten();
  // In a turn of its own, so that no leftover is taken for the code after main().
  await new Promise(setImmediate);
  exitDespiteLeftovers(() => {
    if (!run.hasLeftInterrupted || process.exitCode) return;
    process.exitCode = statusOf("SIGINT");
    prepareExit("SIGINT");
  });
}

/** Follows a signal, which has aborted the run. */
export function afterSignal(run: MainRun, signal: NodeJS.Signals): void {
  giveUpOnHooks(run);
  if (signal !== "SIGHUP") return;
  // Reading them is what keeps a failed write, by any code, from being an uncaught error.
  void [run.stdout, run.stderr];
  setTimeout(exitNow, CLEANUP_MS, run).unref();
}

/** Follows an uncaught error, which has aborted the run. */
export function afterCrash(run: MainRun, error: unknown): void {
  const crash = new CommandError(strayMessage(error), { code: "uncaught" });
  report(crash, `${run.name}: `, run, run.scanner, error instanceof Error ? inspect(error) : undefined);
  giveUpOnHooks(run);
  setTimeout(() => run.isOver || giveUp(run, false), CLEANUP_MS).unref();
}

/** Follows an empty event loop. Each time that nothing can wake the run, it is moved on by a step. */
export async function afterIdle(run: MainRun): Promise<void> {
  for (await idle(); !run.isOver; await idle()) {
    const path = run.scanner ? pathOf(run.scanner) : [];
    if (run.context?.failCleanup) run.context.failCleanup(neverFinished(path, "the cleanup of "));
    else if (run.aborted) void giveUp(run, true);
    else {
      run.fault = neverFinished(path);
      run.abort(run.fault);
    }
  }
}

/** A command whose module is still loading is not on the scanner's path yet. */
function pathOf({ path, node, wanted }: Scanner): readonly string[] {
  const child = node.children[wanted];
  return child?.kind === "lazy" && !child.loaded ? [...path, wanted] : path;
}

function giveUpOnHooks(run: MainRun): void {
  setTimeout(() => run.context && !run.context.isClosing && !run.isOver && giveUp(run, true), HOOK_GRACE_MS).unref();
}

/** Ends an aborted run that does not end by itself. */
async function giveUp(run: MainRun, cleansUp: boolean): Promise<void> {
  run.isGivenUp = true;
  let outcome = failure(run.signal.reason, run);
  if (cleansUp && run.context) outcome = await finish(run.context, outcome);
  report(outcome.error, `${run.name}: `, run, run.scanner);
  await settle(run, outcome);
  await exitOnceWritten();
}

async function exitNow(run: MainRun): Promise<void> {
  await run.close();
  process.exitCode = statusOf("SIGHUP");
  prepareExit("SIGHUP");
  process.exit();
}

/** Decides the exit code, and the signal to end by. */
async function settle(run: MainRun, outcome: Outcome): Promise<void> {
  const { fault, received } = run;
  await run.close();
  const { code: kind, message } = errorData(outcome.error);
  // A script has named the line by itself.
  if (fault && !message && kind !== "script") report(fault, `${run.name}: `, run, run.scanner);

  // The system keeps eight bits, which would make 256 a success.
  const code = fault ? 1 : outcome.code ? outcome.code % 256 || 1 : Number(process.exitCode ?? 0);
  const isKey = !received && code === statusOf("SIGINT") && endedWithCtrlC(process.stdin);
  let signal = isKey ? "SIGINT" : received && !choseCode(outcome, received) ? received : undefined;
  // The end of the input can come before the signal.
  if (code && !received && hasLostTerminal()) signal = "SIGHUP";
  process.exitCode = signal ? statusOf(signal) : code;
  prepareExit(signal, isKey);
}

/**
 * Whether a command answered a signal with an exit code of its own, as a service that stops does. 1 is only the
 * default.
 */
function choseCode({ code, error }: Outcome, signal: NodeJS.Signals): boolean {
  return error instanceof CommandError && error.code !== "interrupted" && code !== 1 && code !== statusOf(signal);
}
