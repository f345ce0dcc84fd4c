import { promisify } from "node:util";
import type { Bag } from "../../project/tasks/dot-path.js";
import { currentScope, splitTarget, TaskError } from "../../project/tasks/engine.js";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { blend } from "../base/values.js";
import { isOpen, open } from "./registration.js";
import { answer, isWithin, taskOf } from "./tasks.js";
import type { App, Callback } from "./types.js";

/** One call of `generate`. */
interface Request {
  readonly app: App;
  readonly options: Bag;
  readonly done: Callback | undefined;
  /** Whether a task has handed on its own callback, which is how the original knows that a generator is meant. */
  readonly isFromTask: boolean;
}

/** `generate([names], [tasks], [options], [callback])`. */
export function generate(this: App, ...args: unknown[]): Promise<unknown> | undefined {
  const done = typeof args.at(-1) === "function" ? (args.pop() as Callback) : undefined;
  const [names = "default", tasks = []] = args.filter((one) => !isRecord(one)) as (string | string[] | undefined)[];
  const isFromTask = done?.name === "finishRun" && typeof names === "string";
  const targets = [names].flat().map((name) => (tasks.length ? `${name}:${[tasks].flat().join(",")}` : name));
  return answer(runTargets(targets, { app: this, options: args.find(isRecord) ?? {}, done, isFromTask }), done);
}

async function runTargets(targets: readonly string[], request: Request): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const target of targets) results.push(...(await runTarget(target, request)));
  return results;
}

async function runTarget(target: string, request: Request): Promise<unknown[]> {
  const { app, options } = request;
  // The generator called "default" stands in for the instance that holds it.
  const standIn = app.hasGenerator("default") ? app.findGenerator("default") : undefined;
  const main = standIn && open(standIn, isOpen(standIn) ? undefined : options);
  const find = (name: string): App | undefined => {
    const [first = ""] = name.split(".");
    const from = main?.matchGenerator(first) && !Object.hasOwn(app.generators, first) ? main : app;
    return name === "this" ? app : from.findGenerator(name, options);
  };

  const holder = [app, main].find((one) => one && taskOf(one, target));
  // A task comes before a generator of its name, except to a task: that is how one starts the other.
  const prefersGenerator =
    (holder && isWithin(holder, target)) ||
    (request.isFromTask && [app, main, app.base].some((one) => one?.matchGenerator(target)));
  if (holder && (!prefersGenerator || (find(target) ?? holder) === holder)) {
    return runTasks(standIn && holder === main ? open(standIn, options) : holder, [target], request, main);
  }

  const { generator: name, tasks } = splitTarget(target);
  if (name.includes(",")) return runTargets(target.split(","), request);
  const found = find(name);
  if (!found && name === "default") return [];
  const place = app.options.cwd ? ` in ${quote(String(app.options.cwd))}` : "";
  if (!found) throw new TaskError("unknown-generator", `Cannot find generator: ${quote(name)}${place}`);

  const generator = name === "this" ? app : open(found, options);
  const wanted = tasks === undefined ? ["default"] : taskOf(generator, tasks) ? [tasks] : tasks.split(",");
  const missing = wanted.find((one) => !taskOf(generator, one) && !one.includes("*"));
  if (missing === undefined) return runTasks(generator, wanted, request, main);
  // A generator may do all of its work when it is invoked.
  if (missing === "default" && wanted.length === 1) return [];
  const message = `Cannot find task: ${quote(missing)} in generator: ${quote(name)}`;
  // The original only tells of a single missing task, and goes on. It has no promises and no `bosun run`, which fail.
  if (wanted.length > 1 || !request.done || currentScope().policy) throw new TaskError("unknown-task", message + place);
  console.error(message);
  return [];
}

async function runTasks(generator: App, tasks: string[], request: Request, main: App | undefined): Promise<unknown[]> {
  const { app, options } = request;
  const config = isRecord(app.cache.config) ? app.cache.config : {};
  if (generator !== app) blend(generator.options, app.options);
  generator.cache.config = blend(isRecord(generator.cache.config) ? generator.cache.config : {}, config);
  blend(generator.options, config);
  if (main && generator !== main && generator !== app) {
    blend(generator.options, blend(blend({}, main.options), generator.options));
    generator.data.merge(blend(blend({}, main.cache.data as Bag), generator.cache.data as Bag));
  }
  blend(generator.options, options);
  app.emit("generate", generator.env?.alias ?? generator._name, tasks, generator);

  // The plugin base-config adds this.
  const mapper = generator.config as { process?(config: Bag, done: Callback): void } | undefined;
  if (typeof mapper?.process === "function") await promisify(mapper.process).call(mapper, config);
  const result = await new Promise((resolve, reject) => {
    generator.build(tasks, (error, value) => (error ? reject(error) : resolve(value)));
  });
  return [result].flat();
}
