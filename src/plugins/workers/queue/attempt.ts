import { setTimeout as sleep } from "node:timers/promises";
import { cannotAsk } from "../../../core/run/ask.js";
import { RETRY_MS } from "../../../support/redis/connect.js";
import { type Failure, failed, toFailure } from "../failures.js";
import type { Assignment, End, Event, Order } from "../messages.js";
import { decode, encode } from "./store.js";
import { persist, type Workplace } from "./workplace.js";

type Request = Extract<Event, { kind: "ask" | "read" }>;

/**
 * How much of an assignment's output Redis keeps, in encoded bytes.
 * Far less is ever unread while a controller follows.
 */
const MOST_KEPT = 8 * 1024 * 1024;

/** One attempt at an assignment, on a queue's worker: the go-between of Redis and the process that runs the handler. */
export class Attempt {
  private send: (order: Order) => void = () => {};
  private batch: Event[] = [];
  private meters = "";
  private batches = 0;
  private publishing: Promise<void> | undefined;
  private readonly requests = new Map<number, Request>();
  private mark = 0;
  private isWatched = true;
  private isOver = false;
  /** Set once some output could not be stored. None that follows it is. */
  private refusal: Failure | undefined;

  constructor(
    private readonly place: Workplace,
    private readonly id: string,
    private readonly number: number,
    private readonly isJob: boolean,
  ) {}

  /** Runs the assignment, and resolves once all its output is in Redis. */
  async run(assignment: Assignment, warning: string): Promise<End> {
    if (warning) this.hear({ kind: "log", level: "warn", message: warning, mark: 0 });
    const ended = new Promise<End>((resolve) => {
      this.send = this.place.pool.start(assignment, (event) =>
        event.kind === "end" ? resolve(event) : this.hear(event),
      );
    });
    // An order that cannot be decoded, or lacks its signature, ends its command, and not the worker.
    this.listen().catch((error) => this.send({ kind: "abort", failure: toFailure(error) }));
    const end = await ended;
    while (this.publishing) await this.publishing;
    this.isOver = true;
    return this.refusal ? { kind: "end", failure: this.refusal } : end;
  }

  private hear(event: Exclude<Event, End>): void {
    const isRequest = event.kind === "ask" || event.kind === "read";
    if (isRequest) this.requests.set(event.id, event);
    if (event.kind === "meters") this.meters = encode(event.meters);
    else if (!isRequest || !this.isJob) this.batch.push(event);
    if (isRequest && (this.isJob || !this.isWatched)) this.answerAlone(event);
    this.publishing ??= this.publish();
  }

  private async publish(): Promise<void> {
    do {
      const { batch, meters } = this;
      this.batch = [];
      this.meters = "";
      const text = this.encodeBatch(batch);
      // Input that has been read is gone, so a second attempt would see only the rest of it.
      const readsInput = Number(batch.some(({ kind }) => kind === "read"));
      const args = [text && ++this.batches, text, meters, MOST_KEPT, readsInput];
      await persist(this.place, () => this.place.store.run("publish", this.id, this.number, ...args));
      for (const event of batch) if ("mark" in event) this.mark = Math.max(this.mark, event.mark);
      if (!this.isWatched || this.refusal) this.send({ kind: "ack", mark: this.mark });
    } while (this.batch.length || this.meters);
    this.publishing = undefined;
  }

  private encodeBatch(batch: Event[]): string {
    try {
      return this.refusal || !batch.length ? "" : encode(batch, "an item or a write");
    } catch (error) {
      // A large event fills the window, so it is the last. It goes back to be tried alone, after those before it.
      if (batch.length > 1) {
        this.batch.unshift(batch.pop() as Event);
        return this.encodeBatch(batch);
      }
      this.refusal = toFailure(error);
      this.send({ kind: "abort", failure: this.refusal });
      return "";
    }
  }

  /** Passes on the controller's orders, and renews this worker's lease. */
  private async listen(): Promise<void> {
    const { store, settings, signer } = this.place;
    let position = "0-0";
    while (!this.isOver) {
      const entries = await store.read(this.id, "orders", position).catch(() => sleep(RETRY_MS, []));
      for (const entry of entries) {
        const order = decode<Order>(entry.text);
        if (order.kind === "reply") {
          signer.checkReply(this.id, entry.text, entry.signature);
          this.requests.delete(order.id);
        }
        this.send(order);
        position = entry.position;
      }
      if (this.isOver) return;
      const read = entries.map((entry) => entry.position);
      const watchers = await store.run("beat", this.id, this.number, settings.lostTime, ...read).catch(() => {});
      if (watchers === undefined) continue;
      this.isWatched = watchers === 1;
      if (watchers === -1) {
        const { failure } = failed("worker-lost", "the queue has given this worker up for lost");
        this.send({ kind: "abort", failure });
      }
      if (this.isWatched) continue;
      this.send({ kind: "ack", mark: this.mark });
      for (const request of this.requests.values()) this.answerAlone(request);
    }
  }

  /** A job has no terminal and no input. A command whose controller has gone has lost both. */
  private answerAlone(request: Request): void {
    const { id } = request;
    this.requests.delete(id);
    let failure = this.isJob ? undefined : failed("controller-lost", "the controller has gone").failure;
    if (request.kind === "ask") failure ??= toFailure(cannotAsk(request.question));
    this.send({ kind: "reply", id, failure });
  }
}
