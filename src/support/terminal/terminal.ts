import { displayWidth } from "../text/width.js";
import { type Key, KeyBuffer } from "./keys.js";
import type { Wire } from "./wire.js";

/**
 * `editor`: keys arrive one by one, and this end draws the line. `echo`: whole lines arrive and are echoed plainly.
 * `line`: whole lines arrive, and the other end shows them by itself.
 */
export type Mode = "editor" | "echo" | "line";

/** Something half-drawn at the foot of the screen, which must make way for other output. */
export interface Overlay {
  /** True if it is to be drawn again straight after the output. */
  erase(): boolean;
  /** For when the screen has been cleared or scrolled by something else. */
  forget(): void;
  redraw(): void;
  resized?(): void;
}

/** What can be done only with this process's own terminal. */
export interface Device {
  readonly isLent: boolean;
  /** Stops the process, as Ctrl-Z does elsewhere. */
  suspend(): void;
  /** Leaves the keyboard to a child, in its usual mode, while `work` runs. */
  lend<T>(work: () => Promise<T>): Promise<T>;
  /** Has the keyboard while `work` runs, even if it is lent. */
  claim<T>(work: () => Promise<T>): Promise<T>;
}

const LARGEST_SIDE = 2048;
const TAB_STOP = 8;

/**
 * An operator's keyboard and screen, whatever carries them. A channel feeds it; the editor, pager and prompts read it.
 */
export class Terminal {
  columns = 80;
  /** Zero when it is not known. */
  rows = 0;
  /** No more input will come. What was typed ahead can still be read. */
  ended = false;
  /** When input last came, or a wait for it began. */
  activeAt = 0;
  overlay: Overlay | undefined;
  /** It knows no escape codes. Carriage return and backspace are all that move its cursor. */
  isDumb = false;
  device: Device | undefined;
  /** How wide the line of output is that has not been finished, overlays aside. */
  column = 0;
  /** Once the input has ended: whether it was all that the other end had to send. */
  isInputWhole = (): Promise<boolean> => Promise.resolve(false);
  readonly keys = new KeyBuffer();
  private atLineStart = true;
  private bracketing = false;
  private onInterrupt: (() => void) | undefined;
  private readonly waiters = new Set<() => void>();

  constructor(
    readonly wire: Wire,
    public mode: Mode,
  ) {}

  /** Whether something is waiting for the operator. */
  get listening(): boolean {
    return this.waiters.size > 0;
  }

  receive(bytes: Uint8Array): void {
    if (this.ended) return;
    this.activeAt = Date.now();
    this.keys.push(bytes);
    this.checkInterrupt();
    this.wake();
  }

  /** Ends the input. `isWhole` finds out whether the other end meant to, and was not cut off. */
  end(isWhole = (): Promise<boolean> => Promise.resolve(true)): void {
    this.isInputWhole = isWhole;
    this.ended = true;
    this.wake();
  }

  /** Ends the input and drops what was typed ahead. Nothing waits for the other end any more. */
  close(): void {
    this.keys.drain();
    this.wire.abandon();
    this.end(() => Promise.resolve(false));
  }

  /** A side of zero means unknown, and is ignored. */
  resize(columns: number, rows: number): void {
    if (rows > 0) this.rows = Math.min(rows, LARGEST_SIDE);
    if (!(columns > 0) || columns === this.columns) return;
    this.columns = Math.max(2, Math.min(columns, LARGEST_SIDE));
    this.overlay?.resized?.();
  }

  /** Resolves when there may be more input, or when `signal` aborts. */
  input(signal?: AbortSignal): Promise<void> {
    this.activeAt = Date.now();
    return new Promise((resolve) => {
      const done = (): void => {
        this.waiters.delete(done);
        signal?.removeEventListener("abort", done);
        resolve();
      };
      this.waiters.add(done);
      signal?.addEventListener("abort", done);
    });
  }

  /** The next key. Undefined at the end of the input, or once `signal` aborts. */
  async key(signal: AbortSignal): Promise<Key | undefined> {
    while (!signal.aborted) {
      const key = this.keys.next();
      if (key || this.ended) return key;
      await this.input(signal);
    }
    return undefined;
  }

  /** While a listener is set, Ctrl-C goes to it at once, ahead of anything typed before it. */
  catchInterrupts(listener: (() => void) | undefined): void {
    this.onInterrupt = listener;
    // One that was typed ahead waits a turn, so that a quick command before it still runs.
    if (listener && this.keys.size) setImmediate(() => this.onInterrupt === listener && this.checkInterrupt());
  }

  /** Shows output. A half-typed line makes way for it and comes back below. */
  write(text: string): void {
    this.makeWay(text, () => this.draw(text));
  }

  /** As `write`, for text that `send` brings to the screen by its own means. */
  makeWay<T>(text: string, send: () => T): T {
    const overlay = this.overlay?.erase() ? this.overlay : undefined;
    const result = send();
    if (text) this.atLineStart = endsLine(text);
    this.column = columnAfter(text, this.column);
    if (overlay) {
      this.startLine();
      overlay.redraw();
    }
    return result;
  }

  /** Draws the overlay again, after something else has had the screen. */
  refresh(): void {
    const { overlay } = this;
    if (!overlay) return;
    // If nothing was written after all, a prompt replaces itself.
    this.draw(this.isDumb ? "\r" : "\r\x1b[J");
    this.assumeLineStart();
    overlay.forget();
    overlay.redraw();
  }

  /** Writes where the cursor is. For overlays. */
  draw(text: string): void {
    if (!text) return;
    this.wire.send(text.includes("\n") ? text.replace(/\r?\n/g, "\r\n") : text);
    this.atLineStart = endsLine(text);
  }

  /** Moves to a fresh line, unless the cursor is on one. */
  startLine(): void {
    if (!this.atLineStart) this.draw("\n");
    this.column = 0;
  }

  /** As `startLine`, when the cursor may be anywhere. A row of spaces wraps only if it began past the start. */
  findLineStart(): void {
    if (!this.isDumb) this.draw(`${" ".repeat(this.columns)}\r\x1b[K`);
    this.assumeLineStart();
  }

  /** For when the cursor has reached a fresh line by other means, such as the other end's own echo. */
  assumeLineStart(): void {
    this.atLineStart = true;
    this.column = 0;
  }

  /** Asks the terminal to mark pasted text, or to stop. */
  bracketPaste(on: boolean): void {
    if (on === this.bracketing || (on && (this.mode !== "editor" || this.isDumb))) return;
    this.bracketing = on;
    this.wire.send(on ? "\x1b[?2004h" : "\x1b[?2004l");
  }

  private checkInterrupt(): void {
    if (this.onInterrupt && this.keys.dropToInterrupt()) this.onInterrupt();
  }

  private wake(): void {
    for (const waiter of this.waiters) waiter();
  }
}

function endsLine(text: string): boolean {
  return text.endsWith("\n") || (text.endsWith("\x1b[J") && text.startsWith("\r"));
}

function columnAfter(text: string, column: number): number {
  if (text.endsWith("\n")) return 0;
  const start = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
  // What is longer than any row is only counted, since measuring it would be slow.
  if (text.length - start > LARGEST_SIDE) return (start ? 0 : column) + text.length - start;
  const [first = "", ...afterTabs] = text.slice(start).split("\t");
  return afterTabs.reduce(
    (at, part) => at - (at % TAB_STOP) + TAB_STOP + displayWidth(part),
    (start ? 0 : column) + displayWidth(first),
  );
}
