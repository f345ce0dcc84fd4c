import type { LoadOptions, Location } from "./options.js";
import { absolute, expandHome, isFile, isLink, namesIn, statOf, upward } from "./paths.js";

const { basename, dirname, extname, isAbsolute, join, resolve } = process.getBuiltinModule("node:path");

const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts", ".json", ".jsonc", ".yaml", ".yml", ".toml"];

/** Formats that people keep settings in, and that nothing here loads. */
const FOREIGN = [".txt", ".ini", ".cfg", ".conf", ".json5", ".xml", ".properties"];

/** A file that a search came upon. */
export interface Sighting {
  readonly file: string;
  /** The folder that the search had reached, or that the location gave in full. */
  readonly base: string;
  /** Set for a package.json, which counts only if it has this key. */
  readonly key?: string;
  /** Set for what seems meant as the config, and cannot be used: why not. */
  readonly flaw?: string;
}

/** The files that a location names, the best first. None is opened. With `only`, no other folder is looked in. */
export function* search(where: string | Location, options: LoadOptions, only?: string): Generator<Sighting> {
  const location = typeof where === "string" ? { path: where } : where;
  const { name, packageKey: key, findUp } = location;
  const path = expandHome(location.path ?? ".", options.env);
  const namesFile = name === undefined && key === undefined;
  const extensions = location.extensions ?? [...loadableExtensions(options), "", "rc"];
  const names: string[] = [];
  const strays: string[] = [];
  for (const stem of namesFile ? [basename(path)] : typeof name === "string" ? [name] : (name ?? [])) {
    const isWhole = extensions.some((extension) => extension[0] === "." && stem.endsWith(extension));
    // A bare `hacker` is more likely the command itself than its config.
    const mayBeBare = isWhole || location.extensions || namesFile || stem.includes(".");
    for (const ending of isWhole ? [""] : extensions) if (ending || mayBeBare) names.push(stem + ending);
    if (!isWhole && !location.extensions && stem.includes(".")) strays.push(...FOREIGN.map((one) => stem + one));
  }
  // Notepad and TextEdit add this to a name, and the file manager then hides it.
  strays.push(...names.map((one) => `${one}.txt`));

  const filesIn = finderOf([...names, ...strays]);
  const isStray = (file: string): boolean =>
    !names.some((one) => extname(one).toLowerCase() === extname(file).toLowerCase());
  const start = absolute(location.cwd ?? ".", options);
  for (const reached of findUp && !isAbsolute(path) ? upward(start) : [start]) {
    const folder = resolve(reached, namesFile ? dirname(path) : path);
    const base = isAbsolute(path) ? folder : reached;
    if (only && folder !== only) continue;
    for (const file of filesIn(folder)) {
      const stats = statOf(file);
      if (stats?.isFile()) yield isStray(file) ? { file, base, flaw: strayFlaw(file) } : { file, base };
      else if (stats ? !stats.isDirectory() : isLink(file)) {
        yield { file, base, flaw: stats ? "it is not a regular file" : "it is a link that leads nowhere" };
      }
    }
    const file = key && join(folder, "package.json");
    if (file && isFile(file)) yield { file, base, key };
  }
}

function strayFlaw(file: string): string {
  const extension = extname(file);
  if (extension.toLowerCase() === ".txt")
    return `its name ends in "${extension}"; rename it to ${basename(file, extension)}`;
  return `there is no loader for "${extension}" files; use JavaScript, TypeScript, JSON, YAML or TOML`;
}

/** The extensions that load, in the order in which they are tried. */
export function loadableExtensions({ loaders }: LoadOptions): readonly string[] {
  return loaders ? [...new Set([...EXTENSIONS, ...Object.keys(loaders)])] : EXTENSIONS;
}

/**
 * Makes a function that gives the paths in a folder that have these names, in that order, whatever their letter case.
 * An exact match leads. In a folder that may be entered but not listed it gives every name, for the caller to try.
 */
export function finderOf(names: readonly string[]): (folder: string) => string[] {
  // macOS stores an accented letter as two code points. Normalising is slow to start, so ASCII names go without.
  const all = names.join("");
  const isAscii = Buffer.byteLength(all) === all.length;
  const fold = (name: string): string => (isAscii ? name : name.normalize()).toLowerCase();
  const folded = names.map(fold);
  const wanted = new Set(folded);
  const rank = (entry: string): number => folded.indexOf(fold(entry));
  const isExact = (entry: string): boolean => entry === names[rank(entry)];
  return (folder) => {
    const found = (namesIn(folder) ?? names).filter((entry) => wanted.has(fold(entry)));
    const exactFirst = [...found.filter(isExact), ...found.filter((entry) => !isExact(entry))];
    return exactFirst.sort((a, b) => rank(a) - rank(b)).map((entry) => join(folder, entry));
  };
}
