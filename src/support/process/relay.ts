import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";

const RELAYED: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"];
const FROM_KEYBOARD: readonly NodeJS.Signals[] = ["SIGINT", "SIGQUIT"];

/** Passes this process's signals on to a child until it ends, and resolves to its exit status. */
export function relaySignals(child: ChildProcess): Promise<number> {
  // A terminal signals the child by itself, and a copy would look like a second, impatient Ctrl-C.
  const atTerminal = [0, 1, 2].some(isatty);
  const relay = (signal: NodeJS.Signals): void => {
    if (!(atTerminal && FROM_KEYBOARD.includes(signal))) child.kill(signal);
  };
  for (const signal of RELAYED) process.on(signal, relay);
  return exitStatus(child).finally(() => {
    for (const signal of RELAYED) process.off(signal, relay);
  });
}

/** A child's exit status as a shell gives it: 128 and the signal's number, if one ended it. */
export function exitStatus(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.once("error", reject);
    child.once("close", (code, signal) => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1)));
  });
}
