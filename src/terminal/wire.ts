import type { Writable } from "node:stream";

const BATCH_SIZE = 16 * 1024;
const BATCH_MS = 20;

/** The outgoing half of a terminal. */
export class Wire {
  private batch = "";
  private batchedAt = 0;
  private draining: Promise<void> | undefined;

  /** With `batching`, the echo, the output and the prompt of a quick command leave as one packet. */
  constructor(
    private readonly output: Writable,
    private readonly batching: boolean,
  ) {}

  /** How much has been written and not yet taken by the other end. */
  get backlog(): number {
    return this.output.writableLength + this.batch.length;
  }

  send(text: string): void {
    const isFirst = !this.batch;
    this.batch += text;
    // A busy handler gives no tick, but its progress must still show.
    if (!this.batching || this.batch.length > BATCH_SIZE || (!isFirst && Date.now() - this.batchedAt > BATCH_MS))
      this.flush();
    else if (isFirst) {
      this.batchedAt = Date.now();
      process.nextTick(() => this.flush());
    }
  }

  flush(): void {
    const text = this.batch;
    this.batch = "";
    if (text && this.output.writable) this.output.write(text);
  }

  /** A promise while the reader is behind. */
  drained(): Promise<void> | undefined {
    const { output } = this;
    if (!output.writableNeedDrain || !output.writable) return undefined;
    this.draining ??= new Promise((resolve) => {
      const done = (): void => {
        output.off("drain", done).off("close", done);
        this.draining = undefined;
        resolve();
      };
      output.on("drain", done).on("close", done);
    });
    return this.draining;
  }
}
