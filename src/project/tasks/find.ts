import { existsSync, type readdirSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { convertPathToPattern, globSync } from "tinyglobby";
import { quote } from "../../support/text/sanitise.js";
import { upward } from "../launch/engine.js";
import { TaskError } from "./errors.js";
import { type Entry, listFolder, mask, unmask } from "./listing.js";

export interface FindOptions {
  /** Lets wildcards match names that start with a dot. */
  readonly dot?: boolean | undefined;
  /** Includes folders. */
  readonly folders?: boolean | undefined;
  /** Lets a path without wildcards match nothing. */
  readonly allowEmpty?: boolean | undefined;
}

export interface Match {
  readonly path: string;
  /** The folder in which the wildcards begin. */
  readonly base: string;
}

/** A glob, parted at its first wildcard. */
interface Glob {
  /** An absolute path. */
  readonly fixed: string;
  readonly rest: string;
}

const WILDCARD = /[*?[{]|[!+@]\(/;

/** What the globs match, each path once: glob by glob, and then by name. One that starts with `!` leaves files out. */
export function findFiles(globs: string | readonly string[], cwd: string, options: FindOptions): Match[] {
  const all = [globs].flat();
  if (!all.length || all.some((glob) => typeof glob !== "string" || !glob)) {
    throw new TypeError("expected a glob or a list of globs, none of them empty");
  }
  const isNegative = (glob: string): boolean => glob.startsWith("!") && !glob.startsWith("!(");
  if (all.every(isNegative))
    throw new TypeError(`${quote(all.join(" "))} only leaves files out. Add a glob that matches some`);
  const ignore = all.filter(isNegative).map((glob) => splitGlob(glob.slice(1), cwd));

  // Each folder is read once, however many of its files are named outright.
  const kept = new Map<string, Set<string>>();
  const keptIn = (folder: string): Set<string> => {
    if (!kept.has(folder)) kept.set(folder, new Set(crawl({ fixed: folder, rest: "*" }, ignore, { dot: true })));
    return kept.get(folder) as Set<string>;
  };

  const matches = new Map<string, Match>();
  for (const glob of all.filter((one) => !isNegative(one))) {
    const { fixed, rest } = splitGlob(glob, cwd);
    const stats = rest ? undefined : statSync(fixed, { throwIfNoEntry: false });
    if (!rest && !stats) {
      if (options.allowEmpty) continue;
      throw new TaskError("no-match", `there is no file ${quote(glob)} in ${cwd}`);
    }
    if (stats && !stats.isFile() && !stats.isDirectory())
      throw new TaskError("no-match", `${fixed} is not a regular file`);
    // A folder that is named outright stands for everything in it.
    const isFolder = stats?.isDirectory() === true;
    const base = rest || isFolder ? fixed : dirname(fixed);
    const paths = stats?.isFile()
      ? [fixed].filter((path) => !ignore.length || keptIn(base).has(path))
      : crawl({ fixed, rest: rest || "**" }, ignore, { ...options, dot: isFolder || options.dot });
    for (const path of paths) if (path !== base && !matches.has(path)) matches.set(path, { path, base });
  }
  return [...matches.values()];
}

/** A name such as `[id]` is no wildcard when there is a file of just that name. */
function splitGlob(glob: string, cwd: string): Glob {
  const parts = glob.split(sep === "/" ? "/" : /[\\/]/);
  const upTo = (end: number): string =>
    resolve(
      cwd,
      parts
        .slice(0, end)
        .map((part) => `${part}/`)
        .join(""),
    );
  const first = parts.findIndex(
    (part, index) => WILDCARD.test(part) && (part.includes("*") || !existsSync(upTo(index + 1))),
  );
  return first < 0
    ? { fixed: upTo(parts.length), rest: "" }
    : { fixed: upTo(first), rest: parts.slice(first).join("/") };
}

function patternFor(cwd: string, { fixed, rest }: Glob): string {
  return mask([convertPathToPattern(relative(cwd, fixed)), rest].filter(Boolean).join("/"));
}

function crawl(wanted: Glob, ignore: readonly Glob[], { dot, folders }: FindOptions): string[] {
  const base = wanted.fixed;
  // The library matches paths as seen from one folder, and misses some of them if a pattern leads out of it.
  const holdsAll = (folder: string): boolean =>
    ignore.every(({ fixed }) => relative(folder, fixed).split(sep)[0] !== "..");
  const cwd = [...upward(base)].find(holdsAll) ?? base;
  // The library passes over a folder that it cannot read, which would leave files out without a word.
  let failure: unknown;
  const readFolder = (path: string): Entry[] => {
    try {
      return listFolder(path, base);
    } catch (error) {
      if (!["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) failure ??= error;
      return [];
    }
  };
  const search = (withDots: boolean): string[] =>
    globSync(patternFor(cwd, wanted), {
      cwd,
      ignore: ignore.map((one) => patternFor(cwd, one) || "**").flatMap((one) => [one, `${one}/**`]),
      dot: withDots,
      onlyFiles: !folders,
      expandDirectories: false,
      fs: { readdirSync: readFolder as unknown as typeof readdirSync },
    });
  let found = search(dot === true);
  if (failure) throw failure;
  // The library has one `dot` for both kinds of glob, so that `!**/*.md` would let `.github/a.md` through.
  if (!dot && ignore.length && found.some((path) => /(^|\/)\./.test(path))) {
    const allowed = new Set(search(true));
    found = found.filter((path) => allowed.has(path));
  }
  return found
    .map(unmask)
    .sort()
    .map((path) => resolve(cwd, path));
}
