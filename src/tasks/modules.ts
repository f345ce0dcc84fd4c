import { loadFile } from "../launch/engine.js";
import { failure, resolveModule } from "../launch/script.js";
import { quote } from "../text/sanitise.js";
import { currentScope, perform, TaskError } from "./engine.js";

const { isAbsolute, resolve } = process.getBuiltinModule("node:path");
const { fileURLToPath } = process.getBuiltinModule("node:url");

export { resolveModule };

/** Loads a generator's module, by path or by package name. */
export async function importGenerator(
  source: string | URL,
  folder: string,
): Promise<{ file: string; exported: unknown }> {
  const name = typeof source === "string" ? source : fileURLToPath(source);
  const file = (await resolveModule(name, folder)) ?? (await resolveModule(resolve(folder, name), folder));
  if (!file) {
    throw new TaskError(
      "unknown-generator",
      `cannot find the generator ${isAbsolute(name) ? name : `${quote(name)} from ${folder}`}`,
    );
  }
  return { file, exported: await importDefault(file) };
}

/** A module's default export, or all of it if it has none. For a data file, its value. */
export async function importDefault(file: string): Promise<unknown> {
  return defaultOf(await loadFile(file, {}));
}

export function defaultOf(loaded: unknown): unknown {
  const { default: main, __esModule, [Symbol.toStringTag]: tag } = Object(loaded);
  return (__esModule || tag === "Module") && main !== undefined ? main : loaded;
}

/** Calls the function that a file exports. A failure is put down to the file and its line. */
export async function callExport(file: string, call: () => unknown): Promise<void> {
  try {
    await perform(file, async () => void (await call()), "return", currentScope());
  } catch (error) {
    throw error instanceof TaskError && error.code === "never-finished" ? error : failure(error, file, false);
  }
}
