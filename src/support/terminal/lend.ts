import { spawnSync } from "node:child_process";
import { isatty, type ReadStream } from "node:tty";
import type { Input } from "../data/io.js";
import { afterPoll } from "../process/poll.js";

// What it takes to let a child have this process's terminal for a while.

const FROM_KEYBOARD = ["SIGINT", "SIGQUIT"] as const;

/** The terminal signals the whole job, but while `work` runs the keys are meant for the child alone. */
export async function ignoringKeyboardSignals<T>(work: () => Promise<T>): Promise<T> {
  const undos = FROM_KEYBOARD.map(ignoreSignal);
  try {
    return await work();
  } finally {
    // After `spawnSync`, a signal that came meanwhile is still to be heard.
    await afterPoll();
    for (const undo of undos) undo();
  }
}

function ignoreSignal(signal: NodeJS.Signals): () => void {
  const listeners = process.rawListeners(signal).filter((one) => one !== ignore) as NodeJS.SignalsListener[];
  // One listener is there throughout, since without any the signal would end the process.
  process.on(signal, ignore);
  for (const listener of listeners) process.off(signal, listener);
  return () => {
    for (const listener of listeners) process.on(signal, listener);
    process.off(signal, ignore);
  };
}

function ignore(): void {}

/** Keeps from reading the keyboard while `work` runs, even if a handler has begun to. */
export async function withoutReading<T>(stdin: Input, work: () => Promise<T>): Promise<T> {
  if (!stdin.isTTY) return work();
  const keyboard = stdin as Partial<ReadStream>;
  const { isRaw, readableFlowing } = keyboard;
  if (readableFlowing) stdin.pause();
  if (isRaw) keyboard.setRawMode?.(false);
  try {
    // Node stops reading a tick after the pause.
    await new Promise(process.nextTick);
    return await work();
  } finally {
    if (isRaw) keyboard.setRawMode?.(true);
    if (readableFlowing) stdin.resume();
  }
}

/** Puts back the modes that a child has left changed, as one does that is killed. Node cannot read or set them all. */
export async function keepingModes<T>(work: () => Promise<T>): Promise<T> {
  const before = stty("-g");
  try {
    return await work();
  } finally {
    if (before && stty("-g") !== before) stty(before);
  }
}

/** Undefined where there is no terminal, or no `stty`. */
function stty(argument: string): string | undefined {
  const terminal = [0, 1, 2].find(isatty);
  if (terminal === undefined) return undefined;
  return spawnSync("stty", [argument], { stdio: [terminal, "pipe", "ignore"], encoding: "utf8" }).stdout?.trim();
}
