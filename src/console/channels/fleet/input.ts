import type { Writable } from "node:stream";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { writeFrame } from "../frames.js";

const PIECE = 64 * 1024;

/** The operator's stdin, of which each member gets all. It is read only when one asks for more. */
export class SharedInput {
  private source: AsyncIterator<Buffer | string> | undefined;
  private readonly pieces: Buffer[] = [];
  private size = 0;
  private isEnded = false;
  private reading: Promise<void> | undefined;

  /** With `keeps`, what has been read is kept for the other members, up to `limit`. */
  constructor(
    private readonly ctx: Context,
    private readonly keeps: boolean,
    private readonly limit: number,
  ) {}

  /** A function that sends one member its next piece, or the end. */
  senderTo(link: Writable): () => Promise<void> {
    let position = 0;
    return async () => {
      while (position === this.pieces.length && !this.isEnded) {
        this.reading ??= this.readMore();
        await this.reading;
      }
      const piece = this.keeps ? this.pieces[position++] : this.pieces.shift();
      writeFrame(link, piece ? "input" : "input-end", piece);
    };
  }

  /** After a failure `reading` stays rejected, so no member takes a part of the input for all of it. */
  private async readMore(): Promise<void> {
    this.source ??= this.ctx.stdin[Symbol.asyncIterator]();
    const { done, value } = await this.source.next();
    const bytes = Buffer.from(value ?? "");
    this.size += bytes.length;
    if (this.keeps && this.size > this.limit) {
      const message = `stopped: the input for several members is over the limit of ${this.limit} bytes`;
      throw new CommandError(message, { code: "too-large" });
    }
    for (let at = 0; at < bytes.length; at += PIECE) this.pieces.push(bytes.subarray(at, at + PIECE));
    this.isEnded = done === true;
    this.reading = undefined;
  }
}
