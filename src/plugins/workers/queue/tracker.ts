import { setTimeout as sleep } from "node:timers/promises";
import { errorData } from "../../../core/run/report.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { Job } from "../../../core/tree/job.js";
import { PATIENCE_MS, RETRY_MS, type Server } from "../../../support/redis/connect.js";
import { trouble } from "../../../support/redis/faults.js";
import { failed, toFailure } from "../failures.js";
import type { End, Event, Order } from "../messages.js";
import type { Settings } from "../settings.js";
import { storageOf } from "./job-storage.js";
import { borrowLink, type Link } from "./link.js";
import { Outage } from "./outage.js";
import { Signer } from "./signature.js";
import { decode, encode, LOST, VERSION } from "./store.js";
import { turn } from "./turn.js";

/** How long an assignment waits before the operator is told, if there is no worker at all. */
const QUIET_MS = 2000;

/** What the script `create` stores of a new assignment. */
type Submission = readonly (string | number)[];

/** Follows one assignment on the queue for its controller. */
export class Tracker {
  private link!: Link;
  private readonly orders: Order[] = [];
  private sending: Promise<void> | undefined;
  private isSubmitted = false;
  private stopping: "cancel" | "detach" | undefined;
  private position = "0-0";
  private watchedAt = 0;
  /** Since when Redis has answered without a break. */
  private reachedAt: number | undefined;
  private isWorkerLost = false;
  private waitingSince: number | undefined;
  private meters: string | undefined;
  private signer: Signer | undefined;

  constructor(
    private readonly server: Server,
    private readonly settings: Settings,
    private readonly id: string,
    private readonly job: Job | undefined,
    private readonly hear: (event: Event) => void,
  ) {}

  /** Submits an assignment, or else takes up one that is already there. */
  start(submission?: Submission): (order: Order) => void {
    void this.track(submission)
      .catch((error): End => {
        if (!this.job || (submission && !this.isSubmitted)) return { kind: "end", failure: toFailure(error) };
        this.job.lost(error);
        return { kind: "end" };
      })
      .then(async (end) => {
        await turn();
        this.hear(end);
      });
    return (order) => {
      if (order.kind === "abort") this.stopping = order.failure.code === "detached" ? "detach" : "cancel";
      if (this.stopping === "detach") return;
      this.orders.push(order);
      // One that fails stays in the list, for the loop to send again.
      if (this.isSubmitted) this.sendOrders()?.catch(() => {});
    };
  }

  private async track(submission: Submission | undefined): Promise<End> {
    this.link = await borrowLink(this.server, this.settings.queue);
    try {
      await turn();
      if (submission && this.stopping === "cancel") return { kind: "end" };
      if (submission) await this.submit(submission);
      this.isSubmitted = true;
      return await this.follow();
    } finally {
      this.link.release();
    }
  }

  private async submit(fields: Submission): Promise<void> {
    const { id, settings, server } = this;
    const create = (): Promise<number | null> =>
      this.link.store.run("create", id, id, ...fields, settings.lostTime, settings.waiting);
    const waiting = await create().catch(async () => {
      // The link may have been opened for an earlier command, and have died since without a sign.
      const stale = this.link;
      stale.retire();
      this.link = await borrowLink(server, settings.queue);
      stale.release();
      return create().catch((error) => {
        const message = `Redis at ${server.host} did not take the command: ${errorData(error).message}`;
        throw new CommandError(message, { code: "redis-down" });
      });
    });
    if (waiting !== null)
      throw new CommandError(`the queue is full, with ${waiting} waiting. Try again later`, { code: "busy" });
    const { store, queue } = this.link;
    try {
      await turn();
      await queue.add("task", { version: VERSION }, { jobId: id, removeOnComplete: true, removeOnFail: true });
      await store.run("confirm", id, id);
    } catch (error) {
      throw this.lostRedis(error);
    }
    this.job?.stored(storageOf(server, settings, id));
  }

  private async follow(): Promise<End> {
    const { server, id } = this;
    const { store } = this.link;
    let outage: Outage | undefined;
    while (this.stopping !== "detach") {
      const asked = Date.now();
      try {
        const end = await this.step();
        if (outage && !this.job) this.warn(`${trouble(server, outage.cause)}; connected again`);
        outage = undefined;
        if (!end) continue;
        if (!this.job) await store.run("forget", id, id).catch(() => {});
        return end;
      } catch (error) {
        this.reachedAt = undefined;
        outage ??= new Outage(server, asked);
        const warning = outage.note(error);
        // No one is kept waiting by a job, so it can outlast any outage.
        const persists = this.job && !this.stopping;
        if (persists && warning) this.warn(warning);
        if (!persists && Date.now() - outage.since >= PATIENCE_MS) throw this.lostRedis(outage.cause);
        await sleep(RETRY_MS);
      }
    }
    await store.unwatch(id).catch(() => {});
    return { kind: "end" };
  }

  /** Sends what there is to send, and passes on what has come. */
  private async step(): Promise<End | undefined> {
    await this.sendOrders();
    if (Date.now() - this.watchedAt >= RETRY_MS / 2 && !(await this.watch()))
      return failed(
        "job-lost",
        `Redis at ${this.server.host} no longer holds this command, which may or may not have run`,
      );
    for (const { position, text } of await this.link.store.read(this.id, "events", this.position)) {
      const events = decode<Event[]>(text);
      const [attempt, number] = position.split("-").map(Number) as [number, number];
      if (events[0]?.kind === "end") return events[0];
      if (number > 1 && this.position !== `${attempt}-${number - 1}`)
        this.warn("some output was dropped while no controller was reading it");
      this.position = position;
      for (const event of events) this.hear(event);
    }
    return undefined;
  }

  /** Renews the controller's lease and looks at the assignment's state. False if the assignment has gone. */
  private async watch(): Promise<boolean> {
    const now = Date.now();
    const { lostTime } = this.settings;
    const isSure = Number(this.isWorkerLost);
    const [state, meters] = await this.link.store.run<[string, string?]>("watch", this.id, lostTime, LOST, isSure);
    this.watchedAt = now;
    // A lease also runs out while Redis is away, so a worker's silence counts only from Redis's return.
    this.reachedAt ??= now;
    this.isWorkerLost = state === "silent" && now - this.reachedAt >= lostTime;
    if (meters && meters !== this.meters) this.hear({ kind: "meters", meters: decode(meters) });
    this.meters = meters;
    this.waitingSince = state === "waiting" ? (this.waitingSince ?? now) : undefined;
    if (now - (this.waitingSince ?? now) >= QUIET_MS) {
      this.waitingSince = Number.POSITIVE_INFINITY;
      if ((await this.link.countWorkers().catch(() => 1)) === 0)
        this.warn(`no worker is on the queue "${this.settings.queue}"; waiting for one`);
    }
    return state !== "missing";
  }

  private sendOrders(): Promise<void> | undefined {
    if (!this.orders.length) return undefined;
    const send = async (): Promise<void> => {
      for (let order = this.orders[0]; order; order = this.orders[0]) {
        if (order.kind !== "abort") await this.sendOrder(order);
        else {
          const ending = encode([{ kind: "end", failure: order.failure }]);
          if (await this.link.store.run("cancel", this.id, encode(order), ending))
            await this.link.queue.remove(this.id);
        }
        this.orders.shift();
      }
    };
    this.sending ??= send().finally(() => {
      this.sending = undefined;
    });
    return this.sending;
  }

  /** Only a reply gives the handler anything to act on. Whoever can write to Redis could stop a command anyway. */
  private sendOrder(order: Order): Promise<unknown> {
    const text = encode(order);
    this.signer ??= new Signer(this.settings);
    return this.link.store.run(
      "order",
      this.id,
      text,
      order.kind === "reply" ? this.signer.signReply(this.id, text) : "",
    );
  }

  private warn(message: string): void {
    this.hear({ kind: "log", level: "warn", message, mark: 0 });
  }

  private lostRedis(cause: unknown): CommandError {
    return new CommandError(`${trouble(this.server, cause)}. The command may still run on a worker`, {
      code: "redis-lost",
      cause,
    });
  }
}
