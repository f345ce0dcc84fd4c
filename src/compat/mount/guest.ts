import { AsyncLocalStorage } from "node:async_hooks";
import type { Output } from "../../support/data/io.js";

/** One run of a program that believes that the process is its own. */
export interface Guest {
  readonly stdout: Output;
  readonly stderr: Output;
  /** Ends the run. */
  readonly exit: (code: number) => void;
  hasExited: boolean;
}

/** Thrown in place of an exit, so that the code after the call does not run. */
class Exit extends Error {}

const FATAL_EVENTS: readonly unknown[] = ["uncaughtException", "uncaughtExceptionMonitor", "unhandledRejection"];
const guests = new AsyncLocalStorage<Guest | undefined>();
let guardedEmit: typeof process.emit | undefined;

/** Calls `work`, and all that it starts, with the process's outputs and exit leading to a guest, or to none. */
export function asGuest<T>(guest: Guest | undefined, work: () => T): T {
  if (!guardedEmit) wrapExitAndOutputs();
  guardEmit();
  return guests.run(guest, work);
}

export function currentGuest(): Guest | undefined {
  return guests.getStore();
}

/** Outside a guest's async context, each of these does what it did before. */
function wrapExitAndOutputs(): void {
  const { exit } = process;
  process.exit = (...given) => {
    const guest = guests.getStore();
    return guest ? leave(guest, given[0] ?? process.exitCode) : exit.apply(process, given);
  };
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

/** This is checked again and again, since signal-exit puts back the `emit` that it saw when it was imported. */
function guardEmit(): void {
  const { emit } = process;
  if (emit === guardedEmit) return;
  guardedEmit = function (this: NodeJS.Process, ...given: unknown[]) {
    const [event, detail] = given;
    const pass = (): boolean => Reflect.apply(emit, this, given);
    if (FATAL_EVENTS.includes(event)) return survive(event, detail, pass);
    const guest = guests.getStore();
    if (event !== "exit" || !guest) return pass();
    // Node's own exit, which the program imported by name before it was wrapped. It has set these two by now.
    Object.assign(process, { _exiting: false, exitCode: undefined });
    return leave(guest, detail);
  } as typeof emit;
  process.emit = guardedEmit;
}

function leave(guest: Guest, code: unknown): never {
  guardEmit();
  guest.hasExited = true;
  // The system keeps one byte, so -1 is 255.
  guest.exit(Number(code ?? 0) & 255);
  throw new Exit("process.exit() ended the command");
}

/** Whether the process outlives an error that nothing caught. `report` gives it to the listeners. */
function survive(event: unknown, error: unknown, report: () => boolean): boolean {
  // After a real exit, no code would have been left to fail.
  if (error instanceof Exit || guests.getStore()?.hasExited) return true;
  try {
    const isHandled = report();
    // Node now ends the process, and that exit is no guest's.
    if (!isHandled && event === "uncaughtException") guests.disable();
    return isHandled;
  } catch (thrown) {
    if (thrown instanceof Exit) return true;
    throw thrown;
  }
}
