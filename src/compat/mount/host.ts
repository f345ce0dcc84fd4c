import { AsyncLocalStorage } from "node:async_hooks";
import { Writable } from "node:stream";
import { withConsole } from "../../run/console.js";
import type { RunContext } from "../../run/context.js";
import type { Output } from "../../tree/context.js";
import { CommandError } from "../../tree/errors.js";
import { withOwnCopies } from "./per-run.js";

/** One run of a program that believes that the process is its own. */
interface Guest {
  readonly stdout: Output;
  readonly stderr: Output;
  readonly exit: (code: number) => void;
}

/** Thrown in place of an exit, so that the code after the call does not run. */
class Exit extends Error {}

const FATAL_EVENTS: readonly unknown[] = ["uncaughtException", "uncaughtExceptionMonitor", "unhandledRejection"];
const guests = new AsyncLocalStorage<Guest | undefined>();
let isInstalled = false;

/**
 * Runs code that was written to own its process. Where it does not, as in a shell or a daemon, its output goes to the
 * caller, and an exit ends only this run.
 */
export async function host(ctx: RunContext, work: () => unknown): Promise<void> {
  if (ctx.caller.releaseSignals) {
    ctx.caller.releaseSignals();
    await work();
    return;
  }
  if (!isInstalled) install();
  const hostCode = process.exitCode;
  let hasExited = false;
  const isSilenced = (): boolean => hasExited || ctx.caller.aborted;
  const streams = { stdout: relay(ctx.stdout, isSilenced), stderr: relay(ctx.stderr, isSilenced) };
  const ownCode = (): number => (process.exitCode === hostCode ? 0 : Number(process.exitCode ?? 0));
  const start = (resolve: (code: number) => void, reject: (error: unknown) => void): void => {
    const exit = (code: number): void => {
      hasExited = true;
      resolve(code);
    };
    const running = guests.run({ ...streams, exit }, () => withOwnCopies(async () => work()));
    running.then(() => resolve(ownCode()), reject);
  };
  try {
    const exitCode = await withConsole(streams, () => new Promise<number>(start));
    if (exitCode) throw new CommandError("", { code: "exited", exitCode });
  } finally {
    // It cannot be redefined, so it cannot be kept apart for each run as the rest is.
    if (process.exitCode !== hostCode) process.exitCode = undefined;
  }
}

/** A guest's view of one of the caller's streams. */
function relay(target: Output, isSilenced: () => boolean): Output {
  const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
    // The target may lead to the process's own stream, which must not hand the chunk back.
    if (!isSilenced() && target.writable) guests.run(undefined, () => target.write(chunk));
    done();
  };
  return Object.assign(new Writable({ write }), { isTTY: target.isTTY, columns: target.columns });
}

/** Outside a guest's async context, each of these does what it did before. */
function install(): void {
  isInstalled = true;
  const { exit, emit } = process;
  process.exit = (...given) => {
    const guest = guests.getStore();
    if (!guest) return exit.apply(process, given);
    guest.exit(Number(given[0] ?? process.exitCode ?? 0));
    throw new Exit("process.exit() ended the command");
  };
  // An exit in a timer or a callback is thrown where nothing catches it.
  process.emit = function (this: NodeJS.Process, ...given: unknown[]) {
    return (FATAL_EVENTS.includes(given[0]) && given[1] instanceof Exit) || Reflect.apply(emit, this, given);
  } as typeof emit;
  for (const name of ["stdout", "stderr"] as const) {
    const { write } = process[name];
    process[name].write = (...given: unknown[]): boolean => {
      const stream = guests.getStore()?.[name];
      if (!stream) return Reflect.apply(write, process[name], given);
      Reflect.apply(stream.write, stream, given);
      // A guest would wait for "drain" on the process's stream, where it never comes.
      return true;
    };
  }
}
