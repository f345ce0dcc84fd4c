import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { describe, locate } from "../frames.js";
import { socketOf } from "../registry.js";
import type { Pulse } from "./watcher.js";

const ANSWER_MS = 2000;

/** Asks a process's watcher how its main thread is. It may have no watcher, or be stopped as a whole. */
export async function takePulse(folder: string, pid: number): Promise<Pulse | "unwatched" | "silent"> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  try {
    return JSON.parse(await text(connect({ path: socketOf(folder, pid, "watcher"), signal })));
  } catch {
    return signal.aborted ? "silent" : "unwatched";
  }
}

/** Says where a main thread is stuck, in several lines. */
export async function describeBlock(pid: number, { blocked, stack }: Pulse): Promise<string> {
  const start = `the event loop of process ${pid} has been blocked for ${(blocked / 1000).toFixed(1)}s`;
  if (!stack.length) return `${start}, in native code such as execSync. "diag stalls" will have the stack afterwards`;
  return [start, ...(await locate(stack)).map((frame) => `    at ${describe(frame)}`)].join("\n");
}
