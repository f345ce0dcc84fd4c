import { AsyncResource } from "node:async_hooks";
import { once } from "node:events";
import { finished, Readable } from "node:stream";
import type { ReadStream } from "node:tty";
import type { Input } from "../../support/data/io.js";
import { currentGuest, type Guest } from "./guest.js";

/** Makes `process.stdin` a guest's own. For all other code it is what it was. */
export function shareInput(): void {
  const { get, value } = Object.getOwnPropertyDescriptor(process, "stdin") as PropertyDescriptor;
  Object.defineProperty(process, "stdin", { get: () => currentGuest()?.stdin() ?? (get ? get.call(process) : value) });
}

/**
 * A guest's view of its caller's stdin, until `ended` aborts. The source itself will not do: its events come in the
 * host's async context, where a listener's exit would end the host, and a reader that finishes would destroy it.
 */
export class GuestInput extends Readable {
  readonly isTTY: boolean | undefined;
  private isPiped = false;
  /** The async context of the guest that opened it, which also leads the console to the right operator. */
  private readonly context = new AsyncResource("GuestInput", { requireManualDestroy: true });

  constructor(
    private readonly source: Input,
    exit: Guest["exit"],
    private readonly asCaller: <T>(action: () => T) => T,
    private readonly ended: AbortSignal,
  ) {
    // Nothing is read ahead, since what the guest leaves belongs to the next command.
    super({ highWaterMark: 0 });
    this.isTTY = source.isTTY;
    // Input that was cut short must not look complete, and an "error" that the guest ignores would end the host.
    const onEnd = (error?: Error | null): void => (error ? exit(1) : this.pass(null));
    const stopWatching = asCaller(() => finished(source, { writable: false }, onEnd));
    const release = (): void => {
      stopWatching();
      if (source.listeners("data").includes(this.pass)) source.off("data", this.pass).pause();
      this.context.emitDestroy();
    };
    if (ended.aborted) release();
    else ended.addEventListener("abort", release);
  }

  /** Resolves when the guest has stopped reading, as a process stays alive for a listener on its stdin. */
  async untilRead(): Promise<void> {
    while (this.isBeingRead) {
      const changed = new AbortController();
      const events = ["close", "pause", "removeListener"];
      await Promise.race(events.map((event) => once(this, event, changed))).catch(() => {});
      changed.abort();
      // What the program does with the last of its input is still part of the run.
      await new Promise(setImmediate);
    }
  }

  override _read(): void {
    if (!this.ended.aborted) this.asCaller(() => this.source.once("data", this.pass).resume());
  }

  override pipe<T extends NodeJS.WritableStream>(destination: T, options?: { end?: boolean | undefined }): T {
    this.isPiped = true;
    return super.pipe(destination, options);
  }

  setRawMode(isRaw: boolean): this {
    (this.source as Partial<ReadStream>).setRawMode?.(isRaw);
    return this;
  }

  // Programs call these two on a real stdin, but this one keeps no process alive.
  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }

  private get isBeingRead(): boolean {
    // A pipe pauses its source whenever its other end is behind. Any other pause means that the program has done.
    const isFlowing = this.listenerCount("data") > 0 && (this.isPiped || !this.isPaused());
    return !this.destroyed && (isFlowing || this.listenerCount("readable") > 0);
  }

  private readonly pass = (chunk: Buffer | null): void => {
    this.source.pause();
    this.context.runInAsyncScope(() => this.push(chunk));
  };
}
