import { type Failure, failed, timeLimit, toFailure } from "../failures.js";
import type { Assignment, End, Event, FromWorker, Order } from "../messages.js";
import type { Connection, Listener } from "./connection.js";

export type Kind = "thread" | "process";

/** An assignment, with whoever follows it. */
export interface Run {
  readonly assignment: Assignment;
  readonly hear: (event: Event) => void;
}

/** What a worker needs of its pool. */
interface Pool {
  readonly kind: Kind;
  readonly graceTime: number;
  start(listener: Listener): Connection;
  /** The worker takes no more runs. */
  onGone(): void;
  /** Its run has ended. */
  onFree(): void;
  onMemoryIgnored(): void;
}

const IDLE_MS = 60_000;

/** One worker of a pool, from its start to its end. It has one run at a time, and ends each exactly once. */
export class PoolWorker {
  run: Run | undefined;
  private state: "starting" | "ready" | "unfit" | "gone" = "starting";
  private readonly connection: Connection | undefined;
  /** Why the run is being stopped, which stands whatever the handler then does. */
  private verdict: Failure | undefined;
  /** The run's time limit, and after a verdict its grace time. */
  private deadline: NodeJS.Timeout | undefined;
  private readonly idleTimer = setTimeout(() => this.run || this.stop(), IDLE_MS).unref();

  constructor(
    readonly user: Assignment["user"],
    private readonly pool: Pool,
  ) {
    try {
      this.connection = pool.start({
        onMessage: (message) => this.receive(message),
        onError: (error) => this.crash(toFailure(error)),
        onExit: (how) => this.die(this.state === "starting" ? `${how} as it started` : how),
      });
    } catch (error) {
      // Node throws some failures to start and emits others. By the next tick there is a run to fail.
      process.nextTick(() => this.crash(toFailure(error)));
    }
  }

  take(run: Run): void {
    this.run = run;
    this.connection?.keepAlive(true);
    if (this.state === "ready") this.begin(run.assignment);
  }

  order(order: Order): void {
    if (order.kind === "abort") this.abort(order.failure);
    else if (order.kind === "ack") this.acknowledge(order);
    else this.connection?.send(order);
  }

  /** Ends the worker at once, and its run if it has one. */
  stop(end: End = { kind: "end" }): void {
    if (this.state === "gone") return;
    this.state = "gone";
    clearTimeout(this.idleTimer);
    this.connection?.kill();
    this.pool.onGone();
    this.finish(end);
  }

  private begin(assignment: Assignment): void {
    const { timeout } = assignment;
    if (timeout) this.deadline = setTimeout(() => this.abort(toFailure(timeLimit(timeout))), timeout);
    try {
      this.connection?.send({ kind: "assignment", assignment });
    } catch (error) {
      process.nextTick(() => this.crash(toFailure(error)));
    }
  }

  /** A worker that heard at once would refill its window as we emptied it, and the event loop would never turn. */
  private acknowledge(order: Order): void {
    const { run } = this;
    setImmediate(() => this.run === run && this.connection?.send(order));
  }

  private abort(failure: Failure): void {
    if (this.verdict) return;
    this.verdict = failure;
    if (this.state === "starting") return void this.stop();
    this.connection?.send({ kind: "abort", failure });
    clearTimeout(this.deadline);
    this.deadline = setTimeout(() => this.stop(), this.pool.graceTime);
  }

  private receive(message: FromWorker): void {
    if (this.state === "gone") return;
    switch (message.kind) {
      case "ready":
        this.state = "ready";
        if (message.ignoresMemory) this.pool.onMemoryIgnored();
        if (this.run) this.begin(this.run.assignment);
        break;
      case "unfit":
        this.state = "unfit";
        if (!this.run) this.stop();
        break;
      case "crashed":
        this.crash(message.failure);
        break;
      case "end":
        if (this.state === "unfit") this.stop(message);
        else this.finish(message);
        break;
      default:
        this.tell(message);
    }
  }

  private tell(event: Event): void {
    try {
      this.run?.hear(event);
    } catch (error) {
      // A handler chooses what is in an event, and nothing above this would catch what that causes.
      this.crash(toFailure(error));
    }
  }

  private crash({ message, stack }: Failure): void {
    this.die(`${this.state === "starting" ? "could not start" : "crashed"}: ${message}`, stack);
  }

  private die(how: string, stack?: string): void {
    const { failure } = failed("worker-crashed", `the worker ${this.pool.kind} ${how}`);
    this.stop({ kind: "end", failure: { ...failure, stack } });
  }

  private finish(end: End): void {
    const { run, verdict } = this;
    if (!run) return;
    this.run = undefined;
    this.verdict = undefined;
    clearTimeout(this.deadline);
    this.connection?.keepAlive(false);
    if (this.state === "ready") this.idleTimer.refresh();
    run.hear(verdict ? { kind: "end", failure: verdict } : end);
    this.pool.onFree();
  }
}
