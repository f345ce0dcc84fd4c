import { CommandError } from "../core/tree/errors.js";
import type { Bag } from "../project/tasks/dot-path.js";
import { type Registry, registryOf, tasks } from "../project/tasks/engine.js";
import type { Taskfile, TaskModule } from "./taskfile.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Without a module there are no tasks, but installed generators can still be found. */
export async function openBosunfile(module: TaskModule | undefined, cwd: string, options: Bag): Promise<Taskfile> {
  const exported = module?.exported;
  const registry = registryOf(exported) ?? (registryOf(tasks({ cwd })) as Registry);
  const app = registry.instance;
  app.options.merge(options);
  if (!module || registryOf(exported)) return app;
  if (typeof exported !== "function") {
    throw new CommandError(`${module.file}: its default export must be a function, or an instance of tasks()`, {
      code: "bad-taskfile",
    });
  }
  const view = registry.view(registry, { folder: dirname(module.file) });
  await module.call(() => exported(view, app));
  // What the command line sets outranks the file's own defaults.
  app.options.merge(options);
  return app;
}
