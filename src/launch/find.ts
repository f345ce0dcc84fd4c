import { hasPackageKey } from "./load.js";
import type { LoadOptions, Location } from "./options.js";
import { absolute, expandHome, isFile, isTrusted, namesIn, statOf, upward } from "./paths.js";

const { basename, dirname, isAbsolute, join, resolve } = process.getBuiltinModule("node:path");

const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts", ".json", ".jsonc", ".yaml", ".yml", ".toml"];

/** The extensions that load, in the order in which they are tried. */
export function loadableExtensions({ loaders = {} }: LoadOptions): string[] {
  return [...new Set([...EXTENSIONS, ...Object.keys(loaders)])];
}

/** The first file that a location names. */
export async function findConfig(where: string | Location, options: LoadOptions): Promise<string | undefined> {
  const location = typeof where === "string" ? { path: where } : where;
  const { name, packageKey, findUp } = location;
  const path = expandHome(location.path ?? ".", options.env);
  const namesFile = name === undefined && packageKey === undefined;
  const names = namesFile ? [basename(path)] : [name ?? []].flat();
  const extensions = location.extensions ?? [...loadableExtensions(options), "", "rc"];
  const candidates = names.flatMap((stem) => {
    const isWhole = extensions.some((extension) => extension.startsWith(".") && stem.endsWith(extension));
    // A bare `hacker` is more likely the command itself than its config.
    const endings = extensions.filter((ending) => ending || location.extensions || namesFile || stem.includes("."));
    return isWhole ? [stem] : endings.map((extension) => stem + extension);
  });

  const start = absolute(location.cwd ?? ".", options);
  for (const base of findUp && !isAbsolute(path) ? upward(start) : [start]) {
    const folder = resolve(base, namesFile ? dirname(path) : path);
    const trusts = (file: string): boolean => isTrusted(file, isAbsolute(path) ? folder : base, options.onEvent);
    for (const file of filesNamed(folder, candidates)) if (trusts(file)) return file;
    const manifest = join(folder, "package.json");
    if (packageKey && isFile(manifest) && trusts(manifest) && (await hasPackageKey(manifest, packageKey))) {
      return manifest;
    }
  }
  return undefined;
}

/** The files in a folder that have these names, in that order, whatever their letter case. An exact match leads. */
export function* filesNamed(
  folder: string,
  names: readonly string[],
  accepts: (path: string) => unknown = isFile,
): Generator<string> {
  if (!statOf(folder)?.isDirectory()) return;
  const spellings = new Map(names.map((name) => [fold(name), [] as string[]]));
  // A folder that may be entered but not listed can still be asked for each name.
  for (const entry of namesIn(folder) ?? names) spellings.get(fold(entry))?.push(entry);
  for (const name of names) {
    const found = spellings.get(fold(name)) ?? [];
    spellings.delete(fold(name));
    for (const entry of found.sort((a, b) => Number(b === name) - Number(a === name))) {
      if (accepts(join(folder, entry))) yield join(folder, entry);
    }
  }
}

// macOS stores an accented letter as two code points.
function fold(name: string): string {
  return (/[^ -~]/.test(name) ? name.normalize() : name).toLowerCase();
}
