import type { Readable } from "node:stream";

type StreamName = "stdout" | "stderr";

/** Copies a worker's own output to this process's, no faster than that takes it and one chunk to a turn. */
export function forwardOutput(source: Readable, name: StreamName): void {
  source.on("error", ignore).on("data", (chunk: Uint8Array) => {
    source.pause();
    writeToHost(name, chunk, () => source.resume());
  });
  source.resume();
}

/** Writes to this process's own stream. `done` is called in a later turn, even if the write failed. */
export function writeToHost(name: StreamName, data: string | Uint8Array, done: () => void = ignore): void {
  const stream = process[name];
  stream.write(data, (error) => {
    // The stream is about to emit this error, which would end the host if no one listened.
    if (error && !stream.listeners("error").includes(ignore)) stream.once("error", ignore);
    setImmediate(done);
  });
}

function ignore(): void {}
