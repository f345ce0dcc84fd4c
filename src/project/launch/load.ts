import { isRecord } from "../../support/data/record.js";
import { LaunchError } from "./error.js";
import { parseJson } from "./json.js";
import type { LoadOptions } from "./options.js";
import { absolute, requireFrom } from "./paths.js";
import { MAX_DEPTH, readText, tooDeep } from "./read.js";
import { runLoader, runScript } from "./script.js";
import { unlessStalled } from "./stall.js";
import { parseToml } from "./toml.js";
import { parseYaml } from "./yaml.js";

const { basename, dirname, extname } = process.getBuiltinModule("node:path");

type Parse = (text: string, file: string, options: LoadOptions) => Promise<unknown>;

const PARSERS: Readonly<Record<string, Parse>> = {
  ".json": parseJson,
  ".jsonc": parseJson,
  ".yaml": parseYaml,
  ".yml": parseYaml,
  ".toml": parseToml,
};

/** What a script exports, or what a data file holds. */
export async function loadFile(path: string, options: LoadOptions): Promise<unknown> {
  const file = absolute(path, options);
  const name = basename(file).toLowerCase();
  const extension = extname(name);
  const [, loader] =
    Object.entries(options.loaders ?? {})
      .filter(([ending]) => name.endsWith(ending.toLowerCase()))
      .sort(([a], [b]) => b.length - a.length)[0] ?? [];
  if (loader) return unlessStalled(file, () => runLoader(loader, file, options));
  if (/^\.[cm]?[jt]s$/.test(extension)) return unlessStalled(file, () => runScript(file));

  const parse = PARSERS[extension] ?? (!extension || extension.endsWith("rc") ? parseRc : undefined);
  if (parse) return checked(await parse(readText(file), file, options), file, 1);
  // A preloaded module may have taught `require` this extension.
  if (requireFrom(dirname(file)).extensions[extension]) return runLoader([], file, options);
  const problem = `there is no loader for "${extension}" files; use JavaScript, TypeScript, JSON, YAML or TOML`;
  throw new LaunchError("no-loader", file, problem);
}

/** An rc file has no extension to go by, so its first line that is not a comment says what it is. */
function parseRc(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const first = /^[^\S\n]*([^#\s].{0,200})/m.exec(text)?.[1] ?? "{";
  const parse = /^[{/]/.test(first) ? parseJson : /^(\[|("[^"]*"|[^:=#"])+=)/.test(first) ? parseToml : parseYaml;
  return parse(parse === parseJson ? text.replace(/^[ \t]*#.*/gm, "") : text, file, options);
}

/** Refuses deep nesting, and drops the one key that could reach a prototype in the program's own merging. */
function checked(value: unknown, file: string, depth: number): unknown {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  if (depth > MAX_DEPTH) throw tooDeep(file);
  if (Object.hasOwn(value, "__proto__")) Reflect.deleteProperty(value, "__proto__");
  if (Object.getPrototypeOf(value) === null) Object.setPrototypeOf(value, Object.prototype);
  for (const item of Object.values(value)) checked(item, file, depth + 1);
  return value;
}
