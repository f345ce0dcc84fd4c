import type { WebSocket } from "ws";
import { WINDOW } from "./messages.js";

/** Sends messages no faster than the page takes them. */
export class Flow {
  private untaken = 0;
  private waiting: (() => void)[] = [];
  private isOpen = false;

  constructor(private readonly socket: WebSocket) {}

  /** `done` is called when there is room for more. */
  send(message: Buffer | string, done: () => void): void {
    this.untaken += message.length;
    this.socket.send(message, () => this.release());
    if (this.hasRoom) done();
    else this.waiting.push(done);
  }

  taken(length: number): void {
    if (length > 0) this.untaken = Math.max(0, this.untaken - length);
    this.release();
  }

  /** Waits for the page no more, so that the last words of a session can leave. */
  open(): void {
    this.isOpen = true;
    this.release();
  }

  /** The socket's own buffer counts too, since a client may claim to have taken what it has not read. */
  private get hasRoom(): boolean {
    return this.isOpen || (this.untaken < WINDOW && this.socket.bufferedAmount < WINDOW);
  }

  private release(): void {
    if (this.hasRoom) for (const done of this.waiting.splice(0)) done();
  }
}
