import { Readable } from "node:stream";
import { interruption } from "../../../core/run/caller.js";
import { errorData } from "../../../core/run/report.js";
import { CommandError } from "../../../core/tree/errors.js";
import type * as Api from "../../../core/tree/job.js";
import type { Io } from "../../../support/data/io.js";
import type { Pipeline } from "../../../support/line/split.js";
import { drained } from "../../../support/text/drained.js";
import type { Reading } from "../resolve.js";
import { type CommandOutcome, type Outlet, runPipeline } from "../run-pipeline.js";
import type { RunningJob, Session } from "../session.js";
import { KEPT_BYTES, KeptOutput } from "./output.js";

export type Ending = CommandOutcome;

/** A command that runs in the background, and then what is kept of it. */
export class Job implements RunningJob {
  number = 0;
  ending: Ending | undefined;
  endedAt: number | undefined;
  /** Present once the job is on the queue, where it can go on without this process. */
  storage: Api.JobStorage | undefined;
  /** Why this process had to give up a job on the queue, which may still be running there. */
  loss: Ending | undefined;
  /** Someone has seen its output to the end, or has cancelled it. */
  isSeen = false;
  /** Its owner has been told that it has ended. */
  isTold = false;
  /** The owner's sessions that were open when it ended and have not yet shown the notice. */
  readonly untold = new WeakSet<Session>();
  readonly output = new KeptOutput(() => this.changed());
  private controller: AbortController | undefined;
  private readonly waiters = new Set<() => void>();

  constructor(
    public ticket: Api.JobTicket,
    readonly isRecovered = false,
  ) {}

  get state(): "running" | "done" | "failed" | "cancelled" {
    if (!this.ending) return "running";
    return !this.ending.code ? "done" : errorData(this.ending.error).code === "interrupted" ? "cancelled" : "failed";
  }

  /** Runs it as the one command of a session that is its own, with no terminal and no input. */
  async run(session: Session, reading: Reading, pipeline: Pipeline, onBegin?: () => Promise<void>): Promise<Ending> {
    session.job = this;
    const outlet = {
      stdin: Readable.from([]),
      stdout: this.output.open("stdout"),
      stderr: this.output.open("stderr"),
    };
    const open = (controller: AbortController): Outlet => {
      this.controller = controller;
      return outlet;
    };
    const { value, ...ending } = await runPipeline(session, reading, pipeline, open, onBegin);
    this.ending = this.loss ?? ending;
    this.endedAt ??= Date.now();
    this.changed();
    return this.ending;
  }

  stored(storage: Api.JobStorage): void {
    this.storage = storage;
    this.changed();
  }

  lost(error: unknown): void {
    this.loss = { code: 1, error };
  }

  cancel(): void {
    this.controller?.abort(interruption());
  }

  /** For when this process is ending: a job on the queue is left to run there, and any other is cancelled. */
  leave(): void {
    if (this.storage) this.controller?.abort(new CommandError("left on the queue", { code: "detached" }));
    else this.cancel();
  }

  /** Resolves once a condition on this job holds, or `signal` aborts. */
  until(holds: () => unknown, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (!holds() && !signal?.aborted) return;
        this.waiters.delete(check);
        signal?.removeEventListener("abort", check);
        resolve();
      };
      this.waiters.add(check);
      signal?.addEventListener("abort", check);
      check();
    });
  }

  /** Copies its output from a position on: what there is now, or with `follows` all up to its end. */
  async show(io: Pick<Io, "stdout" | "stderr" | "signal">, follows: boolean, from = 0): Promise<void> {
    const { output } = this;
    const last = follows ? Number.POSITIVE_INFINITY : output.end;
    for (let position = from; position < last; ) {
      await this.until(() => this.ending || position < output.end, io.signal);
      if (io.signal.aborted) return;
      if (position === output.end) break;
      const dropped = Math.max(0, output.start - position);
      const { stream, bytes } = output.read(position + dropped);
      position += dropped + bytes.length;
      if (dropped) io.stderr.write(`warning: only the last ${KEPT_BYTES / 1024} KiB of a job's output is kept\n`);
      const wholeLines = dropped ? bytes.subarray(bytes.indexOf("\n") + 1) : bytes;
      if (!io[stream].write(wholeLines)) await drained(io[stream], io.signal);
    }
    this.isSeen ||= this.ending !== undefined && (follows || last === output.end);
  }

  /** Why it did not succeed, if it did not. */
  failure(): CommandError | undefined {
    if (!this.ending?.code) return undefined;
    const { code, message } = errorData(this.ending.error);
    const text = this.state === "cancelled" ? "was cancelled" : `failed${message ? `: ${message}` : ""}`;
    return new CommandError(`job ${this.number} ${text}`, {
      code,
      exitCode: this.ending.code,
      cause: this.ending.error,
    });
  }

  private changed(): void {
    for (const check of this.waiters) check();
  }
}
