import type { RunContext } from "../../core/run/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { withConsole } from "../../support/process/activity.js";
import { guardExit } from "./exit.js";
import { asGuest, currentGuest, type Guest } from "./guest.js";
import { GuestInput, shareInput } from "./input.js";
import { GuestOutput, shareOutput } from "./output.js";
import { keepPerRun } from "./per-run.js";

/** Makes a write to the caller's streams. Those may lead to the process's own, which must not hand the text back. */
export type ToCaller = (write: () => void) => void;

let isProcessShared = false;
let running = 0;
let hostCode: typeof process.exitCode;

/**
 * Runs code that was written to own its process. Where it does not, as in a shell or a daemon, its stdio is the
 * caller's, its `process.argv` holds `words`, and an exit ends only this run.
 */
export async function host(
  ctx: RunContext,
  work: (toCaller: ToCaller) => unknown,
  words: readonly string[] = process.argv.slice(2),
): Promise<void> {
  const { caller } = ctx;
  if (caller.ownProcess) {
    caller.ownProcess.releaseSignals();
    await work((write) => write());
    return;
  }
  shareProcess();
  const { signal } = caller;
  const outer = currentGuest();
  const asCaller = <T>(action: () => T): T => asGuest(outer, action);
  const ended = new AbortController();
  let stdin: GuestInput | undefined;
  let exit: Guest["exit"];
  const guest: Guest = {
    stdin: () =>
      (stdin ??= new GuestInput(
        asCaller(() => ctx.stdin),
        guest.exit,
        asCaller,
        ended.signal,
      )),
    stdout: new GuestOutput("stdout", { stream: ctx.stdout, signal, asCaller }, () => guest),
    stderr: new GuestOutput("stderr", { stream: ctx.stderr, signal, asCaller }, () => guest),
    copies: new Map(),
    exit: (code) => exit(code),
    hasExited: false,
    hasEnded: false,
  };
  const run = async (): Promise<void> => {
    process.argv = [process.execPath, process.argv[1] ?? ctx.program.name, ...words];
    await work((write) => void (guest.hasExited || signal.aborted || asCaller(write)));
    // A reader of stdin may still be on its way, behind promises that the program did not wait for.
    await new Promise(process.nextTick);
    await stdin?.untilRead();
  };
  const loan = borrowExitCode();
  const start = (resolve: Guest["exit"], fail: (error: unknown) => void): void => {
    exit = resolve;
    // An interrupted guest may never settle.
    signal.addEventListener("abort", () => fail(signal.reason), { signal: ended.signal });
    asGuest(guest, run).then(() => exit(loan.code()), fail);
  };
  try {
    const exitCode = await withConsole(guest, () => new Promise<number>(start));
    if (exitCode) throw new CommandError("", { code: "exited", exitCode });
  } finally {
    guest.hasEnded = true;
    ended.abort();
    loan.end();
  }
}

function shareProcess(): void {
  guardExit();
  if (isProcessShared) return;
  isProcessShared = true;
  keepPerRun(process, ["argv"]);
  shareInput();
  shareOutput("stdout");
  shareOutput("stderr");
}

/**
 * `process.exitCode` cannot be redefined, so it cannot be kept apart for each run as the rest is. What it holds while
 * no guest runs is put aside, or a guest that set the same code would seem to have set none.
 */
function borrowExitCode(): { code(): number; end(): void } {
  if (running++ === 0) {
    hostCode = process.exitCode;
    process.exitCode = undefined;
  }
  const found = process.exitCode;
  return {
    code: () => (process.exitCode === found ? 0 : Number(process.exitCode ?? 0) & 255),
    end() {
      if (--running === 0) process.exitCode = hostCode;
      else if (process.exitCode !== found) process.exitCode = undefined;
    },
  };
}
