import { closeSync, fstatSync } from "node:fs";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { interceptEvents } from "./events.js";

const STDIO = ["stdin", "stdout", "stderr"] as const;
/** SIGTERM is answered with its exit code, since nothing that sends it needs more. */
const RAISED = process.platform === "win32" ? [] : ["SIGINT", "SIGHUP"];

/** The exit code that a shell shows for a process that a signal ended. */
export function statusOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/**
 * Has the process end by `signal`, once its "exit" listeners have run: a shell stops a loop or a script only for a
 * child that did. That lapses if the exit code is by then another than the signal's. With `toGroup` the signal goes to
 * the whole process group, as one from the terminal does.
 */
export function prepareExit(signal: NodeJS.Signals | undefined, toGroup = false): void {
  interceptEvents((event, _code, pass) => {
    if (event !== "exit") return pass();
    try {
      return pass();
    } finally {
      if (signal && RAISED.includes(signal) && Number(process.exitCode) === statusOf(signal)) {
        restoreStdio();
        process.removeAllListeners(signal).kill(toGroup ? 0 : process.pid, signal);
      }
      closeLostTerminal();
    }
  }, "first");
}

/** Whether the terminal that this process was using has closed. */
export function hasLostTerminal(): boolean {
  return STDIO.some((name, descriptor) => isLost(descriptor) && process[name].isTTY);
}

/** Node does this as it exits, but not when a signal ends it. The next program shares these files and their modes. */
function restoreStdio(): void {
  if (isatty(0) && process.stdin.isRaw) process.stdin.setRawMode(false);
  for (const name of STDIO) {
    if (name === "stdin" && isatty(0)) continue;
    (process[name] as { _handle?: { setBlocking?(blocks: boolean): void } })._handle?.setBlocking?.(true);
  }
}

/** Node aborts if it cannot restore the modes of a terminal, unless the descriptor is closed. */
function closeLostTerminal(): void {
  for (const descriptor of STDIO.keys()) if (isLost(descriptor)) closeSync(descriptor);
}

/** A terminal that has closed is a device and no longer a terminal. So is /dev/null, which nobody misses. */
function isLost(descriptor: number): boolean {
  try {
    return !isatty(descriptor) && fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}
