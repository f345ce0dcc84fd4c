import { Readable } from "node:stream";

/**
 * A stream of bytes that takes a chunk only when it is read. What a "data" listener throws stays uncaught, as on any
 * stdin. `Readable.from` would take that for a failure of the stream.
 */
export function streamOf(source: AsyncIterable<unknown>): Readable {
  const chunks = source[Symbol.asyncIterator]();
  return new Readable({
    highWaterMark: 0,
    read() {
      void chunks.next().then(
        ({ done, value }) => this.push(done ? null : value),
        (error) => this.destroy(error),
      );
    },
    destroy(error, done) {
      chunks.return?.().catch(() => {});
      done(error);
    },
  });
}
