import { Writable } from "node:stream";

/**
 * A handler's output, handed to `take`, which must copy what it keeps: a writer may fill its buffer again.
 * Like the process's own stdout, it stays open when a pipe into it ends.
 */
export class Capture extends Writable {
  constructor(private readonly take: (chunk: Buffer) => void) {
    super({ emitClose: false, autoDestroy: false });
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.take(chunk);
    done();
  }

  override end(...args: unknown[]): this {
    const [chunk, encoding] = args.filter((arg) => typeof arg !== "function");
    if (chunk) this.write(chunk, encoding as BufferEncoding);
    const done = args.find((arg) => typeof arg === "function");
    if (done) this.once("finish", done as () => void);
    queueMicrotask(() => this.emit("finish"));
    return this;
  }
}
