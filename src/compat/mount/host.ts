import { Writable } from "node:stream";
import type { RunContext } from "../../core/run/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Output } from "../../support/data/io.js";
import { withConsole } from "../../support/process/activity.js";
import { asGuest, currentGuest, type Guest } from "./guest.js";
import { withOwnCopies } from "./per-run.js";

/** Makes a write to the caller's streams. Those may lead to the process's own, which must not hand the text back. */
export type ToCaller = (write: () => void) => void;

let running = 0;
let hostCode: typeof process.exitCode;

/**
 * Runs code that was written to own its process. Where it does not, as in a shell or a daemon, its output goes to the
 * caller, and an exit ends only this run.
 */
export async function host(ctx: RunContext, work: (toCaller: ToCaller) => unknown): Promise<void> {
  const { caller } = ctx;
  if (caller.ownProcess) {
    caller.ownProcess.releaseSignals();
    await work((write) => write());
    return;
  }
  const outer = currentGuest();
  const toCaller: ToCaller = (write) => {
    if (!guest?.hasExited && !caller.aborted) asGuest(outer, write);
  };
  const streams = { stdout: relay(ctx.stdout, toCaller), stderr: relay(ctx.stderr, toCaller) };
  const loan = borrowExitCode();
  const ended = new AbortController();
  let guest: Guest | undefined;
  const start = (exit: (code: number) => void, fail: (error: unknown) => void): void => {
    // An interrupted guest may never settle.
    caller.signal.addEventListener("abort", () => fail(caller.signal.reason), { signal: ended.signal });
    guest = { ...streams, exit, hasExited: false };
    asGuest(guest, () => withOwnCopies(async () => work(toCaller))).then(() => exit(loan.code()), fail);
  };
  try {
    const exitCode = await withConsole(streams, () => new Promise<number>(start));
    if (exitCode) throw new CommandError("", { code: "exited", exitCode });
  } finally {
    ended.abort();
    loan.end();
  }
}

/** A guest's view of one of the caller's streams. */
function relay(target: Output, toCaller: ToCaller): Output {
  const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
    if (target.writable) toCaller(() => target.write(chunk));
    done();
  };
  return Object.assign(new Writable({ write }), { isTTY: target.isTTY, columns: target.columns });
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
