import { Writable } from "node:stream";
import { setImmediate, setTimeout } from "node:timers";

/** What stands before the bytes in each message of a link. */
export interface Piece {
  /** Its place among the messages in this direction, from 0. */
  readonly number: number;
  /** How many of the other end's bytes have been dealt with. */
  readonly read: number;
  readonly isLast?: boolean | undefined;
}

/** How a link reaches its other end. */
export interface Carrier {
  /** Resolves to whether anyone was listening. */
  send(piece: Piece, bytes: Buffer): Promise<boolean>;
  /** Called once. `isCut` says that the other end does not know yet. */
  release(isCut: boolean): void;
}

export const TICK_MS = 1000;
/** Ticks are counted, and not seconds, so that a stall of this process does not count against the other end. */
const MOST_SILENT_TICKS = 10;
/** For what the other end sent before it stopped listening. */
const LAST_WORDS_MS = 250;
const LARGEST_PIECE = 64 * 1024;
const NOTHING = Buffer.alloc(0);

/**
 * A stream of bytes each way between two members. Redis may drop, repeat or reorder messages: a link delivers each
 * byte once and in order, or else closes. Either end may be only `window` bytes ahead of the other's reader.
 */
export class Link extends Writable {
  /** Takes what arrives. A promise means that its reader is behind, and holds the other end back. */
  onData: (bytes: Buffer) => Promise<unknown> | undefined = () => undefined;
  private outbox: Buffer[] = [];
  private queued = 0;
  private onRoom: (() => void) | undefined;
  private isEnding = false;
  private isFlushDue = false;
  private isEndKnown = false;
  private readonly sent = { pieces: 0, bytes: 0, read: 0 };
  private readonly received = { pieces: 0, read: 0, told: 0 };
  private silentTicks = 0;

  constructor(
    private readonly carrier: Carrier,
    private readonly window: number,
  ) {
    super();
    this.on("error", () => {});
  }

  receive({ number, read, isLast }: Piece, bytes: Buffer): void {
    const { sent, received } = this;
    if (number < received.pieces) return;
    if (number > received.pieces++) return void this.destroy();
    this.silentTicks = 0;
    sent.read = read;
    if (this.queued) this.flush();
    const behind = bytes.length ? this.onData(bytes) : undefined;
    if (isLast) this.drop();
    else if (behind) void behind.then(() => this.noteRead(bytes.length));
    else this.noteRead(bytes.length);
  }

  /** Closes without a word, since the other end has. */
  drop(): void {
    this.isEndKnown = true;
    this.destroy();
  }

  /** Shows the other end that this one is alive, and gives up on one that has long been silent. */
  tick(): void {
    if (++this.silentTicks > MOST_SILENT_TICKS) return void this.destroy();
    void this.send(NOTHING).then((isHeard) => isHeard || setTimeout(() => this.destroy(), LAST_WORDS_MS).unref());
  }

  /** Sends as much as the window allows, without waiting for more to go with it. */
  flush(): void {
    const { sent } = this;
    while (!this.destroyed) {
      const size = Math.min(this.queued, this.window - (sent.bytes - sent.read), LARGEST_PIECE);
      const isLast = (this.isEnding && size === this.queued) || undefined;
      if (!size && !isLast) break;
      const all = this.outbox.length === 1 ? (this.outbox[0] as Buffer) : Buffer.concat(this.outbox);
      this.outbox = size < all.length ? [all.subarray(size)] : [];
      this.queued -= size;
      void this.send(all.subarray(0, size), isLast);
      if (isLast) this.drop();
    }
    const { onRoom } = this;
    if (this.queued >= this.window) return;
    this.onRoom = undefined;
    onRoom?.();
  }

  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    this.outbox.push(bytes);
    this.queued += bytes.length;
    this.flushSoon();
    if (this.queued < this.window) done();
    else this.onRoom = done;
  }

  override _final(): void {
    this.isEnding = true;
    this.flush();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.carrier.release(!this.isEndKnown);
    done(error);
  }

  private flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    setImmediate(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  private noteRead(size: number): void {
    const { received } = this;
    received.read += size;
    if (!this.destroyed && received.read - received.told >= this.window / 2) void this.send(NOTHING);
  }

  private send(bytes: Buffer, isLast?: boolean): Promise<boolean> {
    const { sent, received } = this;
    sent.bytes += bytes.length;
    received.told = received.read;
    return this.carrier
      .send({ number: sent.pieces++, read: received.read, isLast }, bytes)
      .catch(() => !this.destroy());
  }
}
