import { dirname } from "node:path";
import { createApp } from "../compat/base-app/app.js";
import { isApp } from "../compat/base-generators/env.js";
import { fullName } from "../compat/base-generators/tasks.js";
import type { App, GeneratorFunction } from "../compat/base-generators/types.js";
import type { Log } from "../core/tree/context.js";
import { CommandError, UsageError } from "../core/tree/errors.js";
import type { Bag } from "../project/tasks/dot-path.js";
import {
  createPolicy,
  isTaskError,
  type Listable,
  listTree,
  perform,
  type Scope,
  TaskError,
} from "../project/tasks/engine.js";
import type { BuildOptions } from "../project/tasks/types.js";
import { nearest } from "../support/text/nearest.js";
import { quote } from "../support/text/sanitise.js";
import type { Taskfile, TaskModule } from "./taskfile.js";

/** Opens a file in Base's form: a function, which becomes the generator "default", or an instance. */
export async function openBasefile({ file, exported, call }: TaskModule, options: Bag, log: Log): Promise<Taskfile> {
  const base = isApp(exported) ? exported : new (createApp())();
  if (typeof exported !== "function" && (base !== exported || typeof base.generate !== "function")) {
    throw new CommandError(`${file}: it must export a function, or an instance of base-app`, { code: "bad-taskfile" });
  }
  base.option(options).set("cache.argv", options);
  if (typeof exported === "function") {
    const { env } = base.register("default", exported as GeneratorFunction);
    Object.assign(env ?? {}, { path: file, dirname: dirname(file) });
    await call(() => base.getGenerator("default"));
  }
  return {
    list: () => listTree(listable(base)),
    build: (targets, given) => generate(base, targets, given, log),
  };
}

async function generate(base: App, targets: readonly string[], options: BuildOptions, log: Log): Promise<void> {
  if (options.concurrency) throw new UsageError("--concurrency needs a bosunfile: a basefile sets its own flow");
  const { signal } = options;
  const scope: Scope = { cwd: process.cwd(), signal, policy: createPolicy(options), options, depth: 0 };
  let hasRun = false;
  base.set("cache.argv._", targets).on("generate", () => {
    hasRun = true;
  });
  await perform(targets.join(" "), (done) => base.generate(targets, done), "callback", scope).catch((error) => {
    throw withNearMatch(error, base, targets);
  });
  if (!hasRun) log.warn("there is no default task to run; --list shows the others");
  base.emit("done");
}

/** Base takes a misspelt task for a generator that is missing, and suggests nothing. */
function withNearMatch(error: unknown, base: App, targets: readonly string[]): unknown {
  if (!(isTaskError(error) && error.code === "unknown-generator")) return error;
  const target = targets.find((one) => error.message.includes(`: ${quote(one)}`));
  const apps = base.hasGenerator("default") ? [base, base.getGenerator("default") as App] : [base];
  const names = apps.flatMap(({ tasks, generators }) => Object.keys({ ...tasks, ...generators }));
  const near = target && nearest(target, names);
  return near ? new TaskError("unknown-task", `unknown task ${quote(target)}. Did you mean ${quote(near)}?`) : error;
}

function listable(app: App): Listable {
  // An alias is a second name for the same generator.
  const names = Object.keys(app.generators).filter(
    (name, at, all) => all.findIndex((other) => app.generators[other] === app.generators[name]) === at,
  );
  return {
    tasks: Object.values(app.tasks).map((task) => ({ name: fullName(task), summary: undefined, needs: task.deps })),
    names: [...Object.keys(app.tasks), ...names],
    generators: names.map((name) => () => listable(app.getGenerator(name) as App)),
  };
}
