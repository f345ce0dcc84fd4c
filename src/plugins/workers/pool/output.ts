import type { Readable } from "node:stream";
import { writeToHost } from "../../../support/process/stdio.js";

type StreamName = "stdout" | "stderr";

/** Copies a worker's own output to this process's, no faster than that takes it and one chunk to a turn. */
export function forwardOutput(source: Readable, name: StreamName): void {
  source.on("error", ignore).on("data", (chunk: Uint8Array) => {
    source.pause();
    writeToHost(name, chunk, () => source.resume());
  });
  source.resume();
}

function ignore(): void {}
