import type { Writable } from "node:stream";

/**
 * Resolves when a full stream can take more, or has closed, or `signal` aborts. Undefined if one of those already
 * holds.
 */
export function drained(stream: Writable, signal: AbortSignal): Promise<void> | undefined {
  if (stream.destroyed || signal.aborted) return undefined;
  return new Promise((resolve) => {
    const done = (): void => {
      stream.off("drain", done).off("close", done);
      signal.removeEventListener("abort", done);
      resolve();
    };
    stream.on("drain", done).on("close", done);
    signal.addEventListener("abort", done);
  });
}
