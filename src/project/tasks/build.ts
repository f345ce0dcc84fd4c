import { quote } from "../../support/text/sanitise.js";
import { runFlow, series } from "./flow.js";
import { perform } from "./perform.js";
import { type Plan, type PlannedTask, plan } from "./plan.js";
import type { Registry, Task } from "./registry.js";
import { createPolicy, currentScope, type Scope, withScope } from "./scope.js";
import { ValueStore } from "./store.js";
import type { BuildOptions, Done, Step, Store, TaskContext, TaskEvent, TaskFunction, TaskResult } from "./types.js";

const { setMaxListeners } = process.getBuiltinModule("node:events");
const { resolve } = process.getBuiltinModule("node:path");

/** Runs targets to their end. A build that a task starts takes on the options of the one around it. */
export async function build(registry: Registry, targets: Step, given: BuildOptions): Promise<TaskResult[]> {
  const outer = currentScope();
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: BuildOptions = { ...outer.options, ...Object.fromEntries(stated) };
  const { concurrency = Number.POSITIVE_INFINITY } = options;
  if (!(concurrency >= 1)) throw new RangeError(`concurrency must be at least 1, not ${concurrency}`);

  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const scope: Scope = {
    cwd: resolve(registry.folder(), given.cwd ?? ""),
    signal: controller.signal,
    policy: createPolicy(options, outer.policy),
    guarded: outer.guarded === true,
    options: { ...options, signal: undefined },
    depth: outer.depth + 1,
  };
  const source = given.signal ?? outer.signal;
  const cancel = (): void => controller.abort(source?.reason);
  source?.throwIfAborted();
  source?.addEventListener("abort", cancel);
  try {
    const whole = await withScope(scope, () => plan(registry, Array.isArray(targets) ? series(...targets) : targets));
    return await new Build(scope, options, controller, Math.floor(concurrency)).complete(whole);
  } finally {
    source?.removeEventListener("abort", cancel);
  }
}

/** The state of one build. Its first failure aborts the rest, and is the reason of its signal. */
class Build {
  private readonly started = new Map<PlannedTask, Promise<void>>();
  private readonly results: TaskResult[] = [];
  /** Lets in each task that waits for its turn under `concurrency`. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly options: BuildOptions,
    private readonly controller: AbortController,
    private vacancies: number,
  ) {}

  async complete(whole: Plan): Promise<TaskResult[]> {
    await this.run(whole);
    this.controller.signal.throwIfAborted();
    return this.results;
  }

  /** Never rejects, so that a flow waits for all that it started. */
  private run(part: Plan): Promise<unknown> {
    if (part.kind !== "task") return runFlow(part.kind, part.steps, (step) => this.run(step));
    // Starting on a fresh stack lets a chain of needs be of any length.
    const running = this.started.get(part) ?? Promise.resolve().then(() => this.runWithNeeds(part));
    this.started.set(part, running);
    return running;
  }

  private async runWithNeeds({ task, needs }: PlannedTask): Promise<void> {
    if (needs) await this.run(needs);
    if (!task.run) return;
    if (this.vacancies > 0) this.vacancies--;
    else await new Promise<void>((admit) => this.waiting.push(admit));
    try {
      if (!this.controller.signal.aborted) await this.runTask(task, task.run);
    } catch (error) {
      this.controller.abort(error);
    }
    const admitNext = this.waiting.shift();
    if (admitNext) admitNext();
    else this.vacancies++;
  }

  private async runTask(definition: Task, run: TaskFunction): Promise<void> {
    const { owner, overwrite, borrowed } = definition;
    const { signal } = this.controller;
    const task = owner.qualify(definition.name);
    const emit = (event: TaskEvent): void => {
      this.options.onEvent?.(event);
      for (const registry of owner.lineage()) for (const listener of registry.listeners) listener(event);
    };
    const scope: Scope = {
      ...this.scope,
      guarded: overwrite === undefined ? this.scope.guarded || borrowed || owner.parent !== undefined : !overwrite,
      report: (path, action) => emit({ type: "file", task, path, action }),
    };
    const context = this.contextFor(task, owner);

    emit({ type: "start", task, time: new Date() });
    const start = now();
    let value: unknown;
    try {
      const work = (done: Done): unknown => run(context, done);
      value = await perform(`task ${quote(task)}`, work, run.length > 1 ? "callback" : "return", scope);
    } catch (thrown) {
      const duration = now() - start;
      const error = thrown ?? new Error("it gave no reason");
      const isConsequence = signal.aborted && (error as { code?: unknown }).code !== "never-finished";
      this.controller.abort(error);
      emit(isConsequence ? { type: "cancel", task, duration } : { type: "error", task, duration, error });
      return;
    }
    const result = { task, duration: now() - start, value };
    this.results.push(result);
    emit({ type: "finish", ...result });
  }

  private contextFor(name: string, owner: Registry): TaskContext {
    const { options: values = {}, dryRun = false, print = (line = "") => console.log(line), context } = this.options;
    let options: Store | undefined;
    return {
      ...context,
      name,
      cwd: this.scope.cwd,
      signal: this.controller.signal,
      dryRun,
      data: owner.data,
      print,
      get options(): Store {
        options ??= new ValueStore().merge(owner.options.toJSON()).merge(values);
        return options;
      },
    };
  }
}

/** In milliseconds. The first use of `performance` would load a module of Node's at every start. */
function now(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
