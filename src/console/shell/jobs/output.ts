import { Writable } from "node:stream";

/** How much of the end of a job's output is kept. */
export const KEPT_BYTES = 1024 * 1024;
const STREAMS = ["stdout", "stderr"] as const;

type StreamName = (typeof STREAMS)[number];

/** The end of what a job wrote to its two streams, in order. A position counts bytes from the very first. */
export class KeptOutput {
  end = 0;
  // Two rings, one of bytes and one of the stream that each came from, so that small writes cost no more than large.
  private bytes: Buffer = Buffer.alloc(0);
  private sources: Buffer = Buffer.alloc(0);

  constructor(private readonly onWrite: () => void) {}

  get start(): number {
    return Math.max(0, this.end - KEPT_BYTES);
  }

  open(name: StreamName): Writable {
    const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
      this.add(chunk, STREAMS.indexOf(name));
      done();
    };
    // It is never full, so no writer needs to wait for it.
    return new Writable({ write, highWaterMark: Number.MAX_SAFE_INTEGER }).on("error", () => {});
  }

  /** Some bytes of one stream, from a position between `start` and `end`. */
  read(position: number): { stream: StreamName; bytes: Buffer } {
    const from = position % KEPT_BYTES;
    const sources = this.sources.subarray(from, from + this.end - position);
    const source = sources[0] as 0 | 1;
    const length = sources.indexOf(1 - source);
    const bytes = this.bytes.subarray(from, from + (length < 0 ? sources.length : length));
    return { stream: STREAMS[source], bytes: Buffer.from(bytes) };
  }

  private add(chunk: Buffer, source: number): void {
    const needed = Math.min(KEPT_BYTES, this.end + chunk.length);
    if (needed > this.bytes.length) {
      const size = Math.min(KEPT_BYTES, needed * 2);
      this.bytes = Buffer.concat([this.bytes, Buffer.alloc(size - this.bytes.length)]);
      this.sources = Buffer.concat([this.sources, Buffer.alloc(size - this.sources.length)]);
    }
    for (let done = 0; done < chunk.length; ) {
      const at = this.end % KEPT_BYTES;
      const count = chunk.copy(this.bytes, at, done);
      this.sources.fill(source, at, at + count);
      done += count;
      this.end += count;
    }
    this.onWrite();
  }
}
