import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, extname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export interface Config {
  /** The default is the script's name. */
  readonly name?: string;
  /** The folder of commands. A relative path starts at the running script. */
  readonly root: string | URL;
  /** The commands, as paths below `root`: `"foo/bar"`. The default is every module there. */
  readonly routes?: readonly string[];
}

/** A command or a folder of them. Nothing is read until it is asked for. */
export interface Entry {
  /** The program's name and the words that lead here. */
  readonly name: string;
  /** Without a module's ending. */
  readonly path: string;
  /** Empty for a command. */
  children(): Map<string, Entry>;
}

export interface Loaded {
  /** The module's default export. */
  readonly value: unknown;
  readonly description: string | undefined;
  readonly about: string | undefined;
}

const ENDINGS = [".js", ".cjs", ".mjs"];

export function rootOf({ name, root, routes }: Config): Entry {
  if (!root) throw new TypeError('cliche() needs "root", the folder of commands');
  const [, given] = process.argv;
  const script = given && existsSync(given) ? realpathSync(given) : resolve("program");
  const path = root instanceof URL ? fileURLToPath(root) : resolve(dirname(script), root);
  if (!isFolder(path)) throw new TypeError(`cliche(): the root "${path}" is not a folder`);
  const steps = routes?.map((route) =>
    route
      .replace(/\.[cm]?js$/, "")
      .split(/[\\/]/)
      .filter((step) => step && step !== "."),
  );
  return entryAt(name ?? basename(script, extname(script)), path, steps);
}

/** The module of a command, or the `.meta` of a folder. */
export function describe(entry: Entry): Promise<Loaded | undefined> {
  return load(entry.children().size ? join(entry.path, ".meta") : entry.path);
}

/** What `--version` prints, if there is a `.version` module. One that is a function may print for itself. */
export async function versionOf(root: Entry): Promise<{ text: unknown } | undefined> {
  const value = (await load(join(root.path, ".version")))?.value;
  return value === undefined ? undefined : { text: typeof value === "function" ? await value() : value };
}

/** Calls a command with the words after its name. */
export async function runCommand(entry: Entry, words: readonly string[]): Promise<void> {
  const loaded = await load(entry.path);
  if (!loaded) throw new Error(`the command "${entry.name}" has no module at ${entry.path}.js`);
  if (typeof loaded.value !== "function") throw new TypeError(`the module of "${entry.name}" exports no function`);
  await loaded.value.call({ name: entry.name }, [...words]);
}

function entryAt(name: string, path: string, routes: readonly string[][] | undefined): Entry {
  let children: Map<string, Entry> | undefined;
  const child = (word: string): [string, Entry] => {
    const below = routes?.filter(([first]) => first === word).map((route) => route.slice(1));
    return [word, entryAt(`${name} ${word}`, join(path, word), below)];
  };
  return {
    name,
    path,
    children() {
      children ??= new Map([...new Set(routes?.flatMap((route) => route[0] ?? []) ?? namesIn(path))].sort().map(child));
      return children;
    },
  };
}

function namesIn(path: string): string[] {
  return (isFolder(path) ? readdirSync(path) : []).flatMap((file) => {
    if (/^[._]|^node_modules$/.test(file)) return [];
    if (ENDINGS.includes(extname(file))) return basename(file, extname(file));
    return isFolder(join(path, file)) ? file : [];
  });
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

async function load(path: string): Promise<Loaded | undefined> {
  const file = ENDINGS.map((ending) => path + ending).find(existsSync);
  if (!file) return undefined;
  let module: Partial<Loaded> & { default?: Partial<Loaded> };
  try {
    module = createRequire(file)(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
    module = await import(pathToFileURL(file).href);
  }
  const value = module?.default ?? module;
  return { value, description: module?.description ?? value?.description, about: module?.about ?? value?.about };
}
