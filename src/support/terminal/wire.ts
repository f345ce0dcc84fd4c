import type { Writable } from "node:stream";
import { drained } from "../text/drained.js";

const BATCH_SIZE = 16 * 1024;
const BATCH_MS = 20;

/** The outgoing half of a terminal. */
export class Wire {
  /** When the wait for the reader began, while there is one. */
  behindSince: number | undefined;
  /** Tells a write of its own from those of others to the same stream. */
  isWriting = false;
  private batch = "";
  private batchedAt = 0;
  private draining: Promise<void> | undefined;
  private patience: AbortController | undefined;
  private abandoned = false;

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
    if (!text || !this.output.writable) return;
    this.isWriting = true;
    try {
      this.output.write(text);
    } finally {
      this.isWriting = false;
    }
  }

  /** A promise while the reader is behind. */
  drained(): Promise<void> | undefined {
    if (!this.output.writableNeedDrain || !this.output.writable || this.abandoned) return undefined;
    this.patience ??= new AbortController();
    this.behindSince ??= Date.now();
    this.draining ??= drained(this.output, this.patience.signal)?.then(() => {
      this.behindSince = undefined;
      this.draining = undefined;
    });
    return this.draining;
  }

  /** Gives up waiting for the reader, for good. */
  abandon(): void {
    this.abandoned = true;
    this.patience?.abort();
  }
}
