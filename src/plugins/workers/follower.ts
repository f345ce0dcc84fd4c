import { type Run, runOf } from "../../core/plugin/run.js";
import { interruption } from "../../core/run/caller.js";
import type { Context, Progress } from "../../core/tree/context.js";
import { drained } from "../../support/text/drained.js";
import { unpack } from "./crossing.js";
import { toError, toFailure } from "./failures.js";
import { type End, type Event, type Meter, type Order, WINDOW } from "./messages.js";

type Ordered = Exclude<Event, { kind: "meters" }>;
type Item = Extract<Event, { kind: "item" }>;

/** The controller's side of an assignment: it acts out on the real context what the handler does to the worker's. */
export class Follower {
  private events: Ordered[] = [];
  private wake: (() => void) | undefined;
  private end: End | undefined;
  private acked = 0;
  private closing = false;
  private meters: Map<number, { readonly shown: Progress; done: number }> | undefined;
  /** Aborts the questions that are open when the command ends. */
  private asking: AbortController | undefined;
  private readonly run: Run;
  private input: AsyncIterator<unknown> | undefined;
  private readonly send: (order: Order) => void;

  constructor(
    private readonly ctx: Context,
    start: (hear: (event: Event) => void) => (order: Order) => void,
  ) {
    this.run = runOf(ctx);
    this.send = start((event) => this.hear(event));
    ctx.signal.addEventListener("abort", this.rouse);
    // Cleanup is waited for without limit, so the worker has stopped by the time that the command has.
    ctx.defer(() => this.close());
  }

  /** What the handler returned. */
  async result(): Promise<unknown> {
    const first = await this.next();
    if (first.kind === "item") return Object.assign(this.items(first), { readableEncoding: first.encoding });
    if (first.failure) throw toError(first.failure);
    return first.streamed ? this.items(first) : first.result && unpack(first.result);
  }

  private async *items(first: Item | End): AsyncGenerator<unknown> {
    let event = first;
    for (; event.kind === "item"; event = await this.next()) yield unpack(event.item);
    if (event.failure) throw toError(event.failure);
  }

  private readonly rouse = (): void => this.wake?.();

  private hear(event: Event): void {
    if (event.kind === "meters") {
      if (!this.closing) this.show(event.meters);
      return;
    }
    if (event.kind === "end") this.end = event;
    this.events.push(event);
    this.wake?.();
  }

  /** Acts on events in their order, up to the next item or the end. */
  private async next(isClosing = false): Promise<Item | End> {
    const { ctx } = this;
    for (;;) {
      if (!isClosing && (ctx.signal.aborted || this.closing)) throw ctx.signal.reason ?? interruption(0);
      const event = this.events.shift();
      if (!event) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      if (event.kind === "end") return event;
      if (event.mark - this.acked >= WINDOW / 4) {
        this.acked = event.mark;
        this.send({ kind: "ack", mark: event.mark });
      }
      if (event.kind === "item") return event;
      if (event.kind === "log") ctx.log[event.level](event.message);
      else if (event.kind === "output") {
        const stream = ctx[event.stream];
        if (isClosing && !stream.writable) continue;
        if (!this.run.write(stream, event.data) && !isClosing) await drained(stream, ctx.signal);
      } else if (!isClosing) void this.reply(event);
    }
  }

  private async reply(request: Extract<Event, { kind: "ask" | "read" }>): Promise<void> {
    const { id } = request;
    try {
      if (request.kind === "read") {
        this.input ??= this.ctx.stdin[Symbol.asyncIterator]();
        this.send({ kind: "reply", id, value: (await this.input.next()).value });
      } else {
        this.asking ??= new AbortController();
        const signal = AbortSignal.any([this.ctx.signal, this.asking.signal]);
        this.send({ kind: "reply", id, value: await this.run.ask(request.question, signal) });
      }
    } catch (error) {
      this.send({ kind: "reply", id, failure: toFailure(error) });
    }
  }

  private show(meters: readonly Meter[]): void {
    const before = this.meters;
    this.meters = new Map();
    for (const { id, done, total, ...rest } of meters) {
      // A bar without a total is a spinner.
      const shown = before?.get(id)?.shown ?? this.ctx.progress({ ...rest, total: total as number });
      shown.update(rest.label ?? "");
      shown.advance(done - (before?.get(id)?.done ?? 0));
      this.meters.set(id, { shown, done });
      before?.delete(id);
    }
    for (const { shown } of before?.values() ?? []) shown.stop();
  }

  /** Stops the assignment if it has not ended, and shows what it says on its way out. */
  private async close(): Promise<void> {
    const { signal } = this.ctx;
    this.closing = true;
    this.wake?.();
    signal.removeEventListener("abort", this.rouse);
    this.asking?.abort();
    // A read that is still waiting would keep the process alive.
    if (this.input) this.ctx.stdin.destroy();
    if (this.end && !this.events.length) return;
    if (!this.end) this.send({ kind: "abort", failure: toFailure(signal.aborted ? signal.reason : interruption(0)) });
    let event = await this.next(true);
    while (event.kind !== "end") event = await this.next(true);
    // Whoever cancelled must learn that the order did not arrive.
    if (event.failure?.code === "redis-lost") throw toError(event.failure);
  }
}
