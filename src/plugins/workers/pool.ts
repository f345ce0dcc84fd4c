import { CommandError } from "../../core/tree/errors.js";
import { isBundled } from "../../support/bundle/packed.js";
import { writeStderr } from "../../support/process/stdio.js";
import { failed } from "./failures.js";
import type { Assignment, Executor, Order } from "./messages.js";
import { startProcess } from "./pool/process.js";
import { startThread } from "./pool/thread.js";
import { type Kind, PoolWorker, type Run } from "./pool/worker.js";
import type { Settings } from "./settings.js";

export const loadWorkerModule = (): Promise<{ url: string }> => import("./inside/main.js");

/** A pool that starts its workers as they are needed. Idle ones keep no process alive. */
export async function openPool(kind: Kind, size: number, settings: Settings): Promise<Executor> {
  if (isBundled()) {
    const problem = `a ${kind} cannot start from this bundle. Leave bosun out of it, or bundle with: bosun pack <entry>`;
    throw new CommandError(problem, { code: "not-packed" });
  }
  const { url } = await loadWorkerModule();
  const start = kind === "thread" ? startThread : startProcess;
  const workers = new Set<PoolWorker>();
  const waiting = new Set<Run>();
  let hasWarned = false;

  /**
   * A worker serves one user in one role. A listener that a command leaves on a shared emitter runs as part of whichever
   * command emits, and nothing inside the worker can tell the two apart.
   */
  function findWorker({ assignment: { user } }: Run): PoolWorker | undefined {
    const idle = [...workers].filter((worker) => !worker.run);
    const own = idle.find((worker) => worker.user?.name === user?.name && worker.user?.role === user?.role);
    if (own) return own;
    if (workers.size === size) idle[0]?.stop();
    return workers.size < size ? addWorker(user) : undefined;
  }

  function addWorker(user: Assignment["user"]): PoolWorker {
    const worker: PoolWorker = new PoolWorker(user, {
      kind,
      graceTime: settings.graceTime,
      start: (listener) => start(new URL(url), settings.memory, listener),
      onGone: () => workers.delete(worker),
      onFree: startNext,
      onMemoryIgnored: warnOfMemory,
    });
    workers.add(worker);
    return worker;
  }

  function startNext(): void {
    const [run] = waiting;
    const worker = run && findWorker(run);
    if (!worker) return;
    waiting.delete(run);
    worker.take(run);
  }

  function warnOfMemory(): void {
    if (!settings.memory || hasWarned) return;
    hasWarned = true;
    const problem = `a heap flag of Node's, such as --max-old-space-size, overrides "memory: ${settings.memory}" on threads`;
    writeStderr(`bosun: ${problem}. Remove the flag, or use the process executor\n`);
  }

  function pass(run: Run, order: Order): void {
    if (order.kind === "abort" && waiting.delete(run)) run.hear({ kind: "end", failure: order.failure });
    for (const worker of workers) if (worker.run === run) worker.order(order);
  }

  return {
    start(assignment, hear) {
      const run = { assignment, hear };
      const worker = waiting.size ? undefined : findWorker(run);
      if (worker) worker.take(run);
      else if (waiting.size < settings.waiting) waiting.add(run);
      else {
        const state = `${size} running and ${settings.waiting} waiting`;
        hear(failed("busy", `the ${kind} pool is full, with ${state}. Try again later`));
      }
      return (order) => pass(run, order);
    },
  };
}
