import type { Bag } from "../../project/tasks/dot-path.js";
import { splitTarget, TaskError } from "../../project/tasks/engine.js";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { blend } from "../base/values.js";
import { answer, taskOf } from "./tasks.js";
import type { App, Callback } from "./types.js";

/** `generate([names], [tasks], [options], [callback])`. */
export function generate(this: App, ...args: unknown[]): Promise<unknown> | undefined {
  const done = typeof args.at(-1) === "function" ? (args.pop() as Callback) : undefined;
  const [names = "default", tasks = []] = args.filter((one) => !isRecord(one)) as (string | string[] | undefined)[];
  const work = async (): Promise<unknown[]> => {
    const results: unknown[] = [];
    for (const name of [names].flat()) {
      const target = tasks.length ? `${name}:${[tasks].flat().join(",")}` : name;
      results.push(...(await runTarget(this, target, args.find(isRecord) ?? {})));
    }
    return results;
  };
  return answer(work(), done);
}

async function runTarget(app: App, target: string, options: Bag): Promise<unknown[]> {
  // The generator called "default" stands in for the instance that holds it.
  const main = app.hasGenerator("default") ? app.getGenerator("default") : undefined;
  const holder = [app, main].find((one) => one && taskOf(one, target));
  if (holder) return runTasks(app, holder, [target], options, main);

  const { generator: name, tasks } = splitTarget(target);
  if (name.includes(",")) {
    const results: unknown[] = [];
    for (const part of target.split(",")) results.push(...(await runTarget(app, part, options)));
    return results;
  }
  const [first = ""] = name.split(".");
  const generator = (main?.matchGenerator(first) && !Object.hasOwn(app.generators, first) ? main : app).getGenerator(
    name,
    options,
  );
  if (!generator && name === "default") return [];
  if (!generator) throw new TaskError("unknown-generator", `Cannot find generator: ${quote(name)}`);

  const wanted = tasks === undefined ? ["default"] : taskOf(generator, tasks) ? [tasks] : tasks.split(",");
  const missing = wanted.find((task) => !taskOf(generator, task) && !task.includes("*"));
  // A generator may do all of its work when it is invoked.
  if (missing === "default" && wanted.length === 1) return [];
  if (missing !== undefined)
    throw new TaskError("unknown-task", `Cannot find task: ${quote(missing)} in generator: ${quote(name)}`);
  return runTasks(app, generator, wanted, options, main);
}

async function runTasks(
  app: App,
  generator: App,
  tasks: string[],
  options: Bag,
  main: App | undefined,
): Promise<unknown[]> {
  if (generator !== app) blend(generator.options, app.options);
  if (main && generator !== main && generator !== app) {
    blend(generator.options, blend(blend({}, main.options), generator.options));
    generator.data.merge(blend(blend({}, main.cache.data as Bag), generator.cache.data as Bag));
  }
  blend(generator.options, options);
  app.emit("generate", generator.env?.alias ?? generator._name, tasks, generator);
  const result = await new Promise((resolve, reject) => {
    generator.build(tasks, (error, value) => (error ? reject(error) : resolve(value)));
  });
  return [result].flat();
}
