import { connectLocal } from "../../../support/store/local-socket.js";
import { quietly, socketOf } from "../registry.js";
import type { Pulse } from "./watcher.js";

const ANSWER_MS = 2000;

/** Asks a process's watcher how its main thread is. It may have no watcher, or be stopped as a whole. */
export function takePulse(folder: string, pid: number): Promise<Pulse | "unwatched" | "silent"> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const socket = connectLocal({ path: socketOf(folder, pid, "watcher") });
    const timer = setTimeout(() => end("silent"), ANSWER_MS);
    const end = (answer: Pulse | "unwatched" | "silent"): void => {
      clearTimeout(timer);
      socket.destroy();
      resolve(answer);
    };
    socket.on("data", (chunk: Buffer) => chunks.push(chunk)).on("error", () => end("unwatched"));
    socket.on("end", () => end(quietly(() => JSON.parse(Buffer.concat(chunks).toString())) ?? "unwatched"));
  });
}

/** Says where a main thread is stuck, in several lines. */
export async function describeBlock(pid: number, { blocked, stack }: Pulse): Promise<string> {
  const start = `the event loop of process ${pid} has been blocked for ${(blocked / 1000).toFixed(1)}s`;
  if (!stack.length) return `${start}, in native code such as execSync. "diag stalls" will have the stack afterwards`;
  const { describe, locate } = await import("../frames.js");
  return [start, ...(await locate(stack)).map((frame) => `    at ${describe(frame)}`)].join("\n");
}
