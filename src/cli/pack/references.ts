import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { isHidden, MODULE } from "../../core/run/folder.js";

/** The files and folders that a module names by a path, and not by an import. */
export interface References {
  /** Worker modules. */
  readonly modules: string[];
  /** Folders of commands. */
  readonly folders: string[];
  /** Anything else, which the program will look for on the disk. */
  readonly others: string[];
}

const TEXT = /["'`]([^"'`$\n]+)["'`]/.source;
const OWN_FOLDER = /(?:__dirname|import\.meta\.dirname)/.source;
const FROM_MODULE = [
  String.raw`new URL\(\s*${TEXT}\s*,`,
  String.raw`(?:require|import\.meta)\.resolve\(\s*${TEXT}`,
  String.raw`import\.meta\.url\s*\)\s*\(\s*${TEXT}`,
  String.raw`${OWN_FOLDER}\s*[,+]\s*${TEXT}(?:\s*,\s*${TEXT})?(?:\s*,\s*${TEXT})?`,
  String.raw`${OWN_FOLDER}\}(/[^${"`"}$\n]+)`,
];
// tsc writes a call of an import as `(0, bosun_1.folder)(…)`.
const FROM_ENTRY = [String.raw`\bfolder\)?\(\s*${TEXT}`, String.raw`\bmodule:\s*${TEXT}`];

/** Reads paths out of the text, without running it. Only one that exists counts. `home` is the entry's folder. */
export function findReferences(source: string, file: string, home: string): References {
  const hasHandlers = /["']bosun\/workers["']/.test(source);
  const hasFolders = /["']bosun["']/.test(source) && /\bfolder\)?\(/.test(source);
  const found: References = { modules: [], folders: [], others: [] };
  for (const { path, before } of [
    ...pathsIn(source, FROM_MODULE, dirname(file)),
    ...pathsIn(source, FROM_ENTRY, home),
  ]) {
    const module = sourceOf(path);
    if (module) (hasHandlers && MODULE.test(module) ? found.modules : found.others).push(module);
    if (!isFolder(path)) continue;
    // A module often names the root of its project, for other ends.
    const isAbove = file.startsWith(join(path, sep));
    if (hasFolders && (!isAbove || /\bfolder\)?\(\s*$/.test(before))) found.folders.push(path);
    else if (!isAbove) found.others.push(path);
  }
  return found;
}

/** The modules that `folder()` could load, at any depth. */
export function modulesIn(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => !isHidden(name))
    .sort()
    .map((name) => join(folder, name))
    .flatMap((path) => (isFolder(path) ? modulesIn(path) : MODULE.test(path) ? [path] : []));
}

/** The file at a path, or the one that would be compiled to it. */
function sourceOf(path: string): string | undefined {
  const sources = [path.replace(/js$/, "ts"), path.replace(/js$/, "tsx"), `${path}.js`, `${path}.ts`];
  return [path, ...sources].find((one) => statOf(one)?.isFile());
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() === true;
}

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function pathsIn(source: string, patterns: readonly string[], base: string): { path: string; before: string }[] {
  return patterns
    .flatMap((pattern) => [...source.matchAll(new RegExp(pattern, "g"))])
    .map((match) => ({
      path: resolve(join(base, ...match.slice(1).filter(Boolean))),
      before: source.slice(Math.max(0, match.index - 20), match.index),
    }));
}
