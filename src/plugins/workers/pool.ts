import { randomUUID } from "node:crypto";
import { BroadcastChannel, type MessagePort, receiveMessageOnPort, SHARE_ENV } from "node:worker_threads";
import { Tinypool, type TinypoolChannel } from "tinypool";
import { type Failure, failed, timeLimit, toFailure } from "./failures.js";
import type { End, Event, Executor, Notice, Numbered, Order, Task } from "./messages.js";
import { toList, WORKER_FLAG } from "./messages.js";
import type { Settings } from "./settings.js";
import { mendingSpawns } from "./spawn.js";

type Kind = "thread" | "process";
/** tinypool leaves the channel of a task on the worker that it gives the task to. */
type Worker = Tinypool["threads"][number] & { channel?: Run; process?: { kill(signal: string): void } };

const IDLE_MS = 60_000;

/** A pool that starts its workers as they are needed. Idle ones keep no process alive. */
export async function openPool(kind: Kind, size: number, settings: Settings): Promise<Executor> {
  return new Pool(kind, size, settings, (await import("./inside/main.js")).url);
}

/** A task in a pool. To tinypool it is both the channel of the task and its abort signal, which terminates a worker. */
class Run implements TinypoolChannel {
  aborted = false;
  ended = false;
  /** Why it is being stopped, which stands whatever the handler then does. */
  verdict: Failure | undefined;
  timer: NodeJS.Timeout | undefined;
  terminate: (() => void) | undefined;
  onMessage: TinypoolChannel["onMessage"];
  postMessage: TinypoolChannel["postMessage"];
  toProcess: ((message: Numbered<Order>) => void) | undefined;

  constructor(
    readonly id: number,
    readonly task: Task,
    readonly hear: (event: Event) => void,
  ) {}

  once(_event: string, listener: () => void): void {
    this.terminate = listener;
  }

  off(): void {
    this.terminate = undefined;
  }
}

class Pool implements Executor {
  private readonly name = `bosun-${randomUUID()}`;
  private pool: Tinypool;
  private readonly running = new Map<number, Run>();
  // tinypool's own queue would wait for ever behind a worker that has died, since it starts none in its place.
  private readonly waiting = new Set<Run>();
  private readonly links = new Map<Worker, BroadcastChannel | undefined>();
  private lastId = 0;

  constructor(
    private readonly kind: Kind,
    private readonly size: number,
    private readonly settings: Settings,
    private readonly filename: string,
  ) {
    this.pool = this.createTinypool();
  }

  start(task: Task, hear: (event: Event) => void): (order: Order) => void {
    const run = new Run(++this.lastId, task, hear);
    const { waiting } = this.settings;
    if (this.running.size < this.size) this.launch(run);
    else if (this.waiting.size < waiting) this.waiting.add(run);
    else {
      const state = `${this.size} running and ${waiting} waiting`;
      this.finish(run, failed("busy", `the ${this.kind} pool is full, with ${state}. Try again later`));
    }
    return (order) => this.order(run, order);
  }

  private createTinypool(): Tinypool {
    const { memory } = this.settings;
    const NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""}${memory ? ` --max-old-space-size=${memory}` : ""}`;
    const pool = new Tinypool({
      filename: this.filename,
      argv: [WORKER_FLAG, this.name],
      minThreads: 0,
      maxThreads: this.size,
      idleTimeout: IDLE_MS,
      ...(this.kind === "thread"
        ? { env: SHARE_ENV as never, resourceLimits: memory ? { maxOldGenerationSizeMb: memory } : {} }
        : { runtime: "child_process", serialization: "advanced", env: { ...process.env, NODE_OPTIONS } as never }),
    });
    // This is the death of a worker that had no task, which `watch` deals with.
    return pool.on("error", () => {});
  }

  private launch(run: Run): void {
    this.running.set(run.id, run);
    if (this.kind === "process") {
      run.postMessage = (message) => this.receive(message);
      run.onMessage = (send) => {
        run.toProcess = send;
      };
    }
    const settle = (end: End): void => {
      this.drain(this.workerOf(run));
      this.finish(run, end);
    };
    const fail = (error: unknown): void => {
      const isMemory = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY";
      settle(isMemory ? this.died("ran out of memory") : this.crash(toFailure(error)));
    };
    const submit = () => this.pool.run(toList(run.id, run.task), { channel: run, signal: run as never });
    try {
      (this.kind === "process" ? mendingSpawns(submit) : submit()).then(settle, fail);
    } catch (error) {
      // Starting a worker throws when the system has no room for another, and tinypool never frees its place.
      // The workers of the old pool finish their tasks, and end once they have been idle.
      this.pool = this.createTinypool();
      queueMicrotask(() => this.finish(run, this.died(`could not start: ${toFailure(error).message}`)));
    }
    for (const worker of this.pool.threads) if (!this.links.has(worker)) this.watch(worker);
  }

  private watch(worker: Worker): void {
    const { pool } = this;
    const link = this.kind === "thread" ? new BroadcastChannel(`${this.name}:${worker.threadId}`) : undefined;
    this.links.set(worker, link);
    if (link) link.unref().onmessage = (event) => this.receive((event as MessageEvent).data);
    let isReady = false;
    worker.once("message", () => {
      isReady = true;
    });
    let fault: unknown;
    worker.once("error", (error) => {
      // The error of a process that was spawned says only that it has exited.
      if (link || worker.threadId === undefined) fault = error;
    });
    worker.once("exit", (code: number | null, signal?: string | null) => {
      this.drain(worker);
      this.links.delete(worker);
      link?.close();
      const how = signal
        ? `was ended by ${signal}${signal === "SIGABRT" ? ", as happens when it runs out of memory" : ""}`
        : `exited with code ${code}`;
      const cause = fault === undefined ? undefined : toFailure(fault).message;
      // tinypool does not notice a thread that exits.
      if (link && pool.threads.includes(worker)) worker.emit("error", new Error(how));
      // A thread's error says more than its exit does, and is on its way as the result of the task.
      if (worker.channel && !cause) this.finish(worker.channel, this.died(how));
      if (!isReady) this.failUnstarted(cause ? `could not start: ${cause}` : `${how} as it started`);
    });
  }

  private failUnstarted(how: string): void {
    for (const run of [...this.running.values()]) if (!this.workerOf(run)) this.terminate(run, this.died(how));
  }

  private workerOf(run: Run): Worker | undefined {
    for (const worker of this.links.keys()) if (worker.channel === run) return worker;
    return undefined;
  }

  /** Takes in what a thread has said. Its link and its result travel apart, and either may arrive first. */
  private drain(worker: Worker | undefined): void {
    const link = (worker && this.links.get(worker)) as MessagePort | undefined;
    for (let next = link && receiveMessageOnPort(link); link && next; next = receiveMessageOnPort(link))
      this.receive(next.message);
  }

  private receive(numbered: Numbered<Event | Notice>): void {
    // A handler may call `process.send` for reasons of its own.
    const run = Array.isArray(numbered) ? this.running.get(numbered[0]) : undefined;
    if (!run) return;
    const [, message] = numbered;
    if (message.kind === "crashed") this.terminate(run, this.crash(message.failure));
    else if (message.kind === "end") this.terminate(run, message);
    else if (message.kind !== "started") run.hear(message);
    else if (!run.verdict) {
      const timeout = run.task.timeout as number;
      run.timer = setTimeout(() => this.order(run, { kind: "abort", failure: toFailure(timeLimit(timeout)) }), timeout);
    }
  }

  private order(run: Run, order: Order): void {
    if (run.ended || (order.kind === "abort" && run.verdict)) return;
    const worker = this.workerOf(run);
    if (worker) {
      run.toProcess?.([run.id, order]);
      this.links.get(worker)?.postMessage([run.id, order]);
    }
    if (order.kind !== "abort") return;
    run.verdict = order.failure;
    clearTimeout(run.timer);
    if (worker) run.timer = setTimeout(() => this.terminate(run, { kind: "end" }), this.settings.graceTime);
    else this.terminate(run, { kind: "end" });
  }

  private terminate(run: Run, end: End): void {
    // tinypool would try SIGTERM first, and the handler has had its chance.
    this.workerOf(run)?.process?.kill("SIGKILL");
    run.terminate?.();
    this.finish(run, end);
  }

  private finish(run: Run, end: End): void {
    if (run.ended) return;
    run.ended = true;
    clearTimeout(run.timer);
    if (!this.running.delete(run.id)) this.waiting.delete(run);
    run.hear(run.verdict ? { kind: "end", failure: run.verdict } : end);
    for (const next of this.waiting) {
      if (this.running.size >= this.size) break;
      this.waiting.delete(next);
      this.launch(next);
    }
  }

  private crash({ message, stack }: Failure): End {
    const { failure } = this.died(`crashed: ${message}`);
    return { kind: "end", failure: { ...failure, stack } };
  }

  private died(how: string): ReturnType<typeof failed> {
    return failed("worker-crashed", `the worker ${this.kind} ${how}`);
  }
}
