import { quote } from "../../support/text/sanitise.js";
import { defaultOf, loadFile, resolveModule } from "../launch/engine.js";
import { TaskError } from "./errors.js";

const { isAbsolute, resolve } = process.getBuiltinModule("node:path");
const { fileURLToPath } = process.getBuiltinModule("node:url");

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
  return { file, exported: defaultOf(await loadFile(file, {})) };
}
