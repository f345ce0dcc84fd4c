import { Writable } from "node:stream";
import type { Input, Output } from "../../../support/data/io.js";
import { streamOf } from "../../../support/data/stream.js";
import type { Question } from "../../../support/terminal/questions.js";
import { toError } from "../failures.js";
import type { Assignment, Event, Order } from "../messages.js";
import { Outbox } from "./outbox.js";

type Reply = Extract<Order, { kind: "reply" }>;

/** The controller, as the caller of a handler in a worker. Each part is made on first use. */
export class DistantCaller {
  readonly outbox: Outbox;
  /** Why the assignment was aborted. */
  reason: Error | undefined;
  /** Hears of an abort without the cost of a signal, which most assignments never need. */
  onAbort: (() => void) | undefined;
  isAbandoned = false;
  private controller: AbortController | undefined;
  private streams: { stdin?: Input; stdout?: Output; stderr?: Output } = {};
  private replies: Map<number, (reply: Omit<Reply, "id" | "kind">) => void> | undefined;
  private lastId: number;

  constructor(
    private readonly assignment: Assignment,
    readonly post: (event: Event) => void,
    readonly poll: (() => void) | undefined,
  ) {
    this.lastId = assignment.firstMark ?? 0;
    // Only an assignment from the queue has a first mark, and the queue has a limit of its own on one write.
    this.outbox = new Outbox(this.lastId, post, poll, () => this.reason, assignment.firstMark === undefined);
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }
  get stdin(): Input {
    this.streams.stdin ??= streamOf(this.chunks());
    return this.streams.stdin;
  }
  get stdout(): Output {
    this.streams.stdout ??= this.openOutput("stdout");
    return this.streams.stdout;
  }
  get stderr(): Output {
    this.streams.stderr ??= this.openOutput("stderr");
    return this.streams.stderr;
  }

  readonly onAbandon = (): void => {
    this.isAbandoned = true;
  };

  obey(order: Order): void {
    if (order.kind === "ack") this.outbox.acknowledge(order.mark);
    else if (order.kind === "reply") this.replies?.get(order.id)?.(order);
    else {
      this.reason ??= toError(order.failure);
      this.controller?.abort(this.reason);
      for (const settle of this.replies?.values() ?? []) settle(order);
      this.onAbort?.();
    }
  }

  /** Asks the operator a question, or without one for the next chunk of stdin. */
  request(question?: Question): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.reason) throw this.reason;
      const id = ++this.lastId;
      this.replies ??= new Map();
      this.replies.set(id, ({ value, failure }) => {
        this.replies?.delete(id);
        if (failure) reject(toError(failure));
        else resolve(value);
      });
      this.outbox.say(question ? { kind: "ask", id, question } : { kind: "read", id });
    });
  }

  private async *chunks(): AsyncIterable<unknown> {
    for (let chunk = await this.request(); chunk !== undefined; chunk = await this.request()) yield chunk;
  }

  /** The stream keeps nothing of its own, so that both outputs, the log and the items stay in one order. */
  private openOutput(name: "stdout" | "stderr"): Output {
    const { outbox } = this;
    const say = (chunk: string | Uint8Array, encoding: unknown): void => {
      const isText = typeof chunk === "string" && (typeof encoding !== "string" || encoding === "utf8");
      const data = isText ? chunk : new Uint8Array(Buffer.from(chunk as string, encoding as BufferEncoding));
      outbox.say({ kind: "output", stream: name, data }, data.length);
    };
    // Only the chunk of `end(chunk)` comes this way.
    const stream = new Writable({
      write(chunk, _encoding, done) {
        say(chunk, undefined);
        done();
      },
    });
    let owesDrain = false;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      say(chunk, rest[0]);
      const done = rest.find((one) => typeof one === "function");
      if (done) void outbox.caughtUp().then(() => done());
      if (outbox.isBehind && !owesDrain) {
        owesDrain = true;
        void outbox.caughtUp().then(() => {
          owesDrain = false;
          stream.emit("drain");
        });
      }
      return !outbox.isBehind;
    };
    return Object.assign(stream, this.assignment[name]);
  }
}
