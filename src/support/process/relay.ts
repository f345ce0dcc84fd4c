import type { ChildProcess } from "node:child_process";
import { isatty } from "node:tty";
import { prepareExit, statusOf } from "./exit.js";

const RELAYED: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"];
const FROM_KEYBOARD: readonly NodeJS.Signals[] = ["SIGINT", "SIGQUIT"];

/**
 * Passes this process's signals on to a child until it ends, and resolves to its exit status. If one of them has ended
 * the child, and that status becomes the exit code, this process ends by it too.
 */
export function relaySignals(child: ChildProcess): Promise<number> {
  // A terminal signals the child by itself, and a copy would look like a second, impatient Ctrl-C.
  const atTerminal = [0, 1, 2].some(isatty);
  const received = new Set<NodeJS.Signals>();
  const relay = (signal: NodeJS.Signals): void => {
    received.add(signal);
    // On Windows every signal comes from the console, which tells the child too. There `kill` could only end it, or throw.
    if (process.platform === "win32") return;
    if (!(atTerminal && FROM_KEYBOARD.includes(signal))) child.kill(signal);
  };
  for (const signal of RELAYED) process.on(signal, relay);
  return exitStatus(child).finally(() => {
    for (const signal of RELAYED) process.off(signal, relay);
    // A child in raw mode takes Ctrl-C as a key, and may signal only itself.
    if (child.signalCode === "SIGINT") received.add("SIGINT");
    for (const signal of received) prepareExit(signal);
  });
}

/** A child's exit status as a shell gives it: 128 and the signal's number, if one ended it. */
export function exitStatus(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.once("error", reject);
    child.once("close", (code, signal) => resolve(signal ? statusOf(signal) : (code ?? 1)));
  });
}
