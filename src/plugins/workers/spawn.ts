import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";

/**
 * Runs `work`, and has any process that it fails to spawn behave as one that started and died, which is all that
 * tinypool expects. Otherwise it throws before it listens for the error, or waits for ever for the exit.
 */
export function mendingSpawns<T>(work: () => T): T {
  subscribe("child_process", mend);
  try {
    return work();
  } finally {
    unsubscribe("child_process", mend);
  }
}

function mend(message: unknown): void {
  const child = (message as { process: ChildProcess }).process;
  // Node replaces this, unless it has no file descriptor left for the channel.
  child.send = () => false;
  child.once("error", () => {
    if (child.pid === undefined) queueMicrotask(() => child.emit("exit", child.exitCode, null));
  });
}
