import { LaunchError } from "./error.js";
import { findConfig } from "./find.js";
import { loadFile } from "./load.js";
import type { LoadOptions, Project } from "./options.js";
import { resolveModule } from "./script.js";

const { isAbsolute } = process.getBuiltinModule("node:path");

/** Loads a project's preloads in order. The first that fails stops the launch. */
export async function preloadModules({ preload, cwd }: Project, outer: LoadOptions): Promise<void> {
  const options = { ...outer, cwd };
  for (const name of preload) {
    options.onEvent?.({ type: "preload:before", name });
    let module: unknown;
    try {
      const file = (await resolveModule(name, cwd)) ?? (await findConfig(name, options));
      if (!file) throw new LaunchError("preload-failed", name, `cannot preload it: no such module in ${cwd}`);
      module = isAbsolute(file) ? await loadFile(file, options) : process.getBuiltinModule(file);
    } catch (error) {
      options.onEvent?.({ type: "preload:failure", name, error });
      throw error;
    }
    options.onEvent?.({ type: "preload:success", name, module });
  }
}
