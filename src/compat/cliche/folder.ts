import { readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Config, type Meta, runningScript } from "./config.js";
import { after, ENDINGS, type Eventual, load } from "./modules.js";

/** A command or a folder of them. Nothing is read until it is asked for. */
export interface Entry {
  /** The program's name and the words that lead here. */
  readonly name: string;
  /** Without a module's ending. */
  readonly path: string;
  readonly isRoot: boolean;
  /** Empty for a command. */
  children(): Map<string, Entry>;
}

/** A relative root starts at `caller`, or at the running script if there is no such folder there. */
export function rootOf({ name, root, routes }: Config, caller: string | undefined): Entry {
  // With neither, every module beside the program would be a command, and the usage would load them all.
  if (routes ? !routes.length : !root) throw new TypeError('cliche() needs "routes", or a "root" to find commands in');
  const script = runningScript();
  const given = root instanceof URL ? fileURLToPath(root) : root || ".";
  const places = [caller ?? [], dirname(script)].flat().map((start) => resolve(start, given));
  const path = places.find(isFolder);
  if (!path) throw new TypeError(`cliche(): the root "${places[0]}" is not a folder`);
  const steps = routes?.toSorted().map((route) =>
    route
      .replace(/\.[cm]?js$/, "")
      .split(/[\\/]/)
      .filter((step) => step && step !== "."),
  );
  return entryAt(name ?? basename(script, extname(script)), path, steps, true);
}

/** What a command's module exports. For a folder it is the `.meta`, or else a module of the folder's name. */
export function describe(entry: Entry): Eventual<Meta> {
  const meta = entry.children().size ? load(join(entry.path, ".meta")) : undefined;
  // The root's own module is most often the program that is running.
  const loaded = meta ?? (entry.isRoot ? undefined : load(entry.path));
  return after(loaded, (found) => ({ ...found?.members, name: entry.name }));
}

/** What the `.version` module exports: a text or a function. */
export function versionOf(root: Entry): Eventual<unknown> {
  return after(load(join(root.path, ".version")), (loaded) => loaded?.value);
}

/** Calls a command with the words after its name, and returns its result. */
export function runCommand({ name, path }: Entry, words: readonly string[]): unknown {
  return after(load(path), (loaded) => {
    if (!loaded) throw new Error(`the command "${name}" has no module at ${path}.js`);
    if (typeof loaded.value !== "function") throw new TypeError(`the module of "${name}" exports no function`);
    return loaded.value.call({ name }, [...words], { name });
  });
}

function entryAt(name: string, path: string, routes: readonly string[][] | undefined, isRoot = false): Entry {
  let children: Map<string, Entry> | undefined;
  const child = (word: string): [string, Entry] => {
    const below = routes?.filter(([first]) => first === word).map((route) => route.slice(1));
    return [word, entryAt(`${name} ${word}`, join(path, word), below)];
  };
  return {
    name,
    path,
    isRoot,
    children() {
      children ??= new Map([...new Set(routes?.flatMap((route) => route[0] ?? []) ?? namesIn(path).sort())].map(child));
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
