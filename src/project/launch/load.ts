import { isRecord } from "../../support/data/record.js";
import { LaunchError } from "./error.js";
import { parseJsonc } from "./jsonc.js";
import type { LoadOptions } from "./options.js";
import { absolute, requireFrom } from "./paths.js";
import { MAX_DEPTH, readText, tooDeep } from "./read.js";
import { runLoader, runScript } from "./script.js";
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
  if (loader) return runLoader(loader, file, options);
  if (/^\.[cm]?[jt]s$/.test(extension)) return runScript(file);

  const parse = PARSERS[extension] ?? (!extension || extension.endsWith("rc") ? parseRc : undefined);
  if (parse) return checked(await parse(readText(file), file, options), file, 1);
  // A preloaded module may have taught `require` this extension.
  if (requireFrom(dirname(file)).extensions[extension]) return runLoader([], file, options);
  const problem = `there is no loader for "${extension}" files; use JavaScript, TypeScript, JSON, YAML or TOML`;
  throw new LaunchError("no-loader", file, problem);
}

/** A package.json that never mentions the key is not parsed, so that a broken one further up stops nobody. */
export async function hasPackageKey(file: string, key: string): Promise<boolean> {
  let text: string;
  try {
    text = readText(file);
  } catch {
    return false;
  }
  if (!text.includes(JSON.stringify(key))) return false;
  const manifest = await parseJson(text, file, {});
  return isRecord(manifest) && Object.hasOwn(manifest, key);
}

async function parseJson(text: string, file: string, options: LoadOptions): Promise<unknown> {
  // Strict JSON needs no library, unless it has a number that could lose digits.
  if (!/[:,[]\s*-?(\d{16}|\d+[.eE])/.test(text) && isShallow(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // The tolerant parser takes comments and trailing commas, and knows the line of anything worse.
    }
  }
  return parseJsonc(text, file, options);
}

/** JSON.parse would build millions of levels before anything could refuse them. */
function isShallow(json: string): boolean {
  let depth = 0;
  let isQuoted = false;
  for (let at = 0; at < json.length && depth <= MAX_DEPTH; at++) {
    const char = json[at];
    if (char === '"') isQuoted = !isQuoted;
    else if (isQuoted && char === "\\") at++;
    else if (!isQuoted && (char === "[" || char === "{")) depth++;
    else if (!isQuoted && (char === "]" || char === "}")) depth--;
  }
  return depth <= MAX_DEPTH;
}

/** An rc file has no extension to go by, so its first line that is not a comment says what it is. */
function parseRc(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const first = /^[ \t]*([^#\s].{0,200})/m.exec(text)?.[1] ?? "{";
  const parse = /^[{/]/.test(first) ? parseJson : /^(\[|[\w."' -]+=)/.test(first) ? parseToml : parseYaml;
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
