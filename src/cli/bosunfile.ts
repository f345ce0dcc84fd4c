import type { Bag } from "../tasks/dot-path.js";
import { type Space, spaceOf, tasks } from "../tasks/engine.js";
import { callExport, importDefault } from "../tasks/modules.js";
import type { BuildOptions, TaskListing } from "../tasks/types.js";
import { CommandError } from "../tree/errors.js";

const { dirname } = process.getBuiltinModule("node:path");

/** A bosunfile or a basefile, ready to run. */
export interface Taskfile {
  list(): Promise<TaskListing[]>;
  build(targets: readonly string[], options: BuildOptions): Promise<unknown>;
}

/** Without a file there are no tasks, but installed generators can still be found. */
export async function openBosunfile(file: string | undefined, cwd: string, options: Bag): Promise<Taskfile> {
  const exported = file && (await importDefault(file));
  const space = spaceOf(exported) ?? (spaceOf(tasks({ cwd })) as Space);
  const app = space.instance;
  app.options.merge(options);
  if (file && typeof exported === "function") {
    const view = space.view(space, { folder: dirname(file) });
    await callExport(file, () => exported(view, app));
    // What the command line sets outranks the file's own defaults.
    app.options.merge(options);
  } else if (file && !spaceOf(exported)) {
    throw new CommandError(`${file}: its default export must be a function, or an instance of tasks()`, {
      code: "bad-taskfile",
    });
  }
  return app;
}
