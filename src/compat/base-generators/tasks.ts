import { AsyncLocalStorage } from "node:async_hooks";
import { currentScope, cycleError, perform, runFlow, type Scope, TaskError } from "../../project/tasks/engine.js";
import type { Flow } from "../../project/tasks/types.js";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { hide } from "../base/values.js";
import { explainNeeds } from "./needs.js";
import { endRun, type Run, startRun } from "./timing.js";
import type { App, Callback, Task, TaskFunction, TaskOptions } from "./types.js";

/** The tasks whose needs have led to the current one, the latest first. */
type Trail = { readonly task: Task; readonly before: Trail } | undefined;

/** The tasks whose functions have led to the current call. */
const callers = new AsyncLocalStorage<ReadonlySet<Task>>();

/** Adds `task`, `build`, `series` and `parallel`. As in Base, a task runs as often as it is named. */
export function addTasks(app: App): void {
  app.tasks = {};
  const composer =
    (kind: Flow["kind"]) =>
    (...steps: unknown[]) =>
    (done?: Callback): void => {
      const report: Callback = (error) => error && app.emit("error", error);
      answer(runSteps(app, kind, steps.flat()), typeof done === "function" ? done : report);
    };
  app.define({
    task: (name: string, ...rest: unknown[]) =>
      (!rest.length && taskOf(app, name)) || defineTask(app, name, rest.flat()),
    build(...args: unknown[]) {
      const done = typeof args.at(-1) === "function" ? (args.pop() as Callback) : undefined;
      return answer(build(app, args.flat()), done);
    },
    series: composer("series"),
    parallel: composer("parallel"),
  });
}

/** Hands the outcome to a callback, outside any promise so that what it throws is not swallowed. Or returns it. */
export function answer(work: Promise<unknown>, done: Callback | undefined): Promise<unknown> | undefined {
  if (!done) return work;
  work.then(
    (result) => process.nextTick(done, null, result),
    (error) => process.nextTick(done, error),
  );
  return undefined;
}

export function taskOf(app: App, name: string): Task | undefined {
  return Object.hasOwn(app.tasks, name) ? app.tasks[name] : undefined;
}

/** Whether the current call comes from this task's own function, and so must not start it again. */
export function isWithin(app: App, name: string): boolean {
  return [...(callers.getStore() ?? [])].some((task) => task.app === app && task.name === name);
}

/** The task's name as the `bosun` command takes it, to which the generator "default" is the top. */
export function fullName({ app, name }: Pick<Task, "app" | "name">): string {
  const path: string[] = [];
  for (let one: App | undefined = app; one?.parent; one = one.parent)
    if (one.env && !one.env.isDefault) path.unshift(one.env.key);
  return path.length ? `${path.join(".")}:${name}` : name;
}

function defineTask(app: App, name: string, rest: unknown[]): App {
  if (typeof name !== "string" || name === "__proto__") throw new TypeError("expected `name` to be a string");
  const fn = typeof rest.at(-1) === "function" ? (rest.pop() as TaskFunction) : (done: Callback) => done();
  const options: TaskOptions = isRecord(rest[0]) ? { ...(rest.shift() as TaskOptions) } : {};
  const named = [...rest, options.deps ?? []].flat().map((need) => {
    if (typeof need !== "function") return need as string;
    const own =
      (need as { taskName?: string }).taskName || need.name || `[anonymous (${Object.keys(app.tasks).length + 1})]`;
    defineTask(app, own, [need]);
    return own;
  });
  const deps = [...new Set(named)];
  const task: Task = {
    name,
    app,
    options: { ...options, deps },
    deps,
    fn,
    run: (done) => void answer(runTask(task), done),
  };
  app.tasks[name] = task;
  return app.emit("task", Object.assign(task, { status: "register" }));
}

async function build(app: App, args: unknown[]): Promise<unknown> {
  const run = startRun();
  const announce = (status: "starting" | "finished"): unknown =>
    app.emit(status, app, run).emit("build", Object.assign(run, { status }));
  announce("starting");
  try {
    const result = await runSteps(app, "series", args.every(isRecord) ? ["default", ...args] : args);
    endRun(run);
    announce("finished");
    return result;
  } catch (error) {
    endRun(run);
    app.emit("error", annotate(error, { app, build: run }));
    throw error;
  }
}

async function runSteps(app: App, kind: Flow["kind"], args: readonly unknown[], trail?: Trail): Promise<unknown> {
  const options = args.findLast(isRecord);
  const steps = args
    .filter((step) => !isRecord(step))
    .flatMap((step): (Task | TaskFunction)[] =>
      typeof step === "function" ? [step as TaskFunction] : matchTasks(app, String(step)),
    );
  const results = await runFlow(kind, steps, (step) => {
    if (typeof step !== "function") return runTask(step, options, trail);
    const name = step.name || "anonymous";
    return perform(
      `task ${quote(name)}`,
      (done) => Reflect.apply(step, app, [done]),
      "either",
      scopeFor({ app, name, options: {} }),
    );
  });
  return results.length === 1 ? results[0] : results;
}

function matchTasks(app: App, name: string): Task[] {
  const exact = taskOf(app, name);
  if (exact) return [exact];
  if (!name.includes("*")) throw new TaskError("unknown-task", `task ${quote(name)} is not registered`);
  const pattern = new RegExp(`^${name.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*")}$`);
  const found = Object.values(app.tasks).filter((task) => pattern.test(task.name));
  if (found.length) return found;
  throw new TaskError("unknown-task", `glob pattern ${quote(name)} did not match any tasks`);
}

async function runTask(task: Task, given?: TaskOptions, before?: Trail): Promise<unknown> {
  const { app, options, deps } = task;
  Object.assign(options, given);
  if (options.run === false || (options.run === undefined && [options.skip].flat().includes(task.name)))
    return undefined;
  refuseCycle(task, before);

  const run = startRun();
  const announce = (status: "starting" | "finished"): unknown =>
    app.emit(`task:${status}`, task, run).emit("task", Object.assign(task, { status }));
  announce("starting");
  if (deps.length) await runSteps(app, options.flow ?? "series", deps, { task, before });

  const name = fullName(task);
  const scope = scopeFor(task);
  const { onEvent } = scope.options ?? {};
  const own = startRun();
  scope.signal?.throwIfAborted();
  onEvent?.({ type: "start", task: name, time: own.date.start });
  const within = new Set(callers.getStore()).add(task);
  const call = (done: Callback): unknown => {
    // The original's callback has this name, by which `generate` knows it.
    const finishRun: Callback = (error, value) => done(error, value);
    return callers.run(within, () => task.fn(finishRun));
  };
  try {
    // What a timer or a watcher of the task starts later is no longer within it.
    const value = await perform(`task ${quote(name)}`, call, "either", scope).finally(() => within.clear());
    endRun(run);
    announce("finished");
    onEvent?.({ type: "finish", task: name, duration: endRun(own), value });
    return value;
  } catch (error) {
    endRun(run);
    app.emit("task:error", annotate(explainNeeds(error, app), { task, run }));
    onEvent?.({ type: scope.signal?.aborted ? "cancel" : "error", task: name, duration: endRun(own), error });
    throw error;
  }
}

function refuseCycle(task: Task, trail: Trail): void {
  const names = [task.name];
  for (let link = trail; link; link = link.before) {
    names.push(link.task.name);
    if (link.task === task) throw cycleError(names.reverse());
  }
}

/** On its own a drop-in overwrites, as Base does. Within a build, as under the `bosun` command, a generator asks. */
function scopeFor(task: Pick<Task, "app" | "name" | "options">): Scope {
  const outer = currentScope();
  const name = fullName(task);
  const { overwrite = name === task.name && !outer.guarded } = task.options;
  return {
    ...outer,
    depth: outer.depth + 1,
    guarded: outer.policy !== undefined && !overwrite,
    report: (path, action) => outer.options?.onEvent?.({ type: "file", task: name, path, action }),
  };
}

function annotate(error: unknown, members: Record<string, App | Task | Run>): unknown {
  if (Object.isExtensible(error)) for (const [key, value] of Object.entries(members)) hide(error as object, key, value);
  return error;
}
