import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { quote } from "../../support/text/sanitise.js";
import { statOf, upward } from "../launch/engine.js";
import { expandBraces } from "./braces.js";
import { TaskError } from "./errors.js";
import { type Entry, type Exclusion, exclusionOf, type Glob, walk } from "./walk.js";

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

const WILDCARD = /[*?[{\\]|[!+@]\(/;

/** What the globs match, each path once: glob by glob, and then by name. One that starts with `!` leaves files out. */
export function findFiles(globs: string | readonly string[], cwd: string, options: FindOptions): Match[] {
  const all = [globs].flat();
  if (!all.length || all.some((glob) => typeof glob !== "string" || !glob)) {
    throw new TypeError("expected a glob or a list of globs, none of them empty");
  }
  const isNegative = (glob: string): boolean => glob.startsWith("!") && !glob.startsWith("!(");
  if (all.every(isNegative))
    throw new TypeError(`${quote(all.join(" "))} only leaves files out. Add a glob that matches some`);
  const exclusions = all
    .filter(isNegative)
    .flatMap((glob) => alternativesOf(glob.slice(1), cwd))
    .map(exclusionOf);
  const isLeftOut: Exclusion = (entry) => exclusions.some((covers) => covers(entry));

  const matches = new Map<string, Match>();
  for (const glob of all.filter((one) => !isNegative(one))) {
    const { base, entries } = search(glob, cwd, options, isLeftOut);
    const names = entries.flatMap(({ path, isFolder }) => (!isFolder ? path : options.folders ? path + sep : []));
    for (const path of names.sort().map((name) => resolve(name))) {
      if (path !== base && !matches.has(path)) matches.set(path, { path, base });
    }
  }
  return [...matches.values()];
}

function search(
  text: string,
  cwd: string,
  { dot = false, allowEmpty }: FindOptions,
  isLeftOut: Exclusion,
): { base: string; entries: Entry[] } {
  const entryAt = (path: string): Entry[] => {
    const stats = statOf(path);
    const entry = { path, isFolder: stats?.isDirectory() === true };
    return (entry.isFolder || stats?.isFile()) && !isLeftOut(entry) ? [entry] : [];
  };
  const { fixed, rest } = splitGlob(text, cwd);
  if (rest.length) {
    const globs = alternativesOf(text, cwd);
    const entries = globs.flatMap((one) => (one.rest.length ? walk(one, dot, isLeftOut) : entryAt(one.fixed)));
    return { base: baseOf(fixed, globs), entries };
  }

  const stats = statSync(fixed, { throwIfNoEntry: false });
  // A folder that is named outright stands for everything in it.
  if (stats?.isDirectory()) return { base: fixed, entries: walk({ fixed, rest: ["**"] }, true, isLeftOut) };
  if (!stats && !allowEmpty) throw new TaskError("no-match", `there is no file ${quote(text)} in ${cwd}`);
  if (stats && !stats.isFile()) throw new TaskError("no-match", `${fixed} is not a regular file`);
  return { base: dirname(fixed), entries: entryAt(fixed) };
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
  return first < 0 ? { fixed: upTo(parts.length), rest: [] } : { fixed: upTo(first), rest: parts.slice(first) };
}

/** A glob for each choice of its braces, which may hold slashes. */
function alternativesOf(glob: string, cwd: string): Glob[] {
  const { fixed, rest } = splitGlob(glob, cwd);
  const tail = rest.join("/");
  // A choice that starts with a slash is absolute only at the start of the glob.
  const lead = tail.length < glob.length ? "./" : "";
  return expandBraces(tail).flatMap((choice) => (lead || choice ? splitGlob(lead + choice, fixed) : []));
}

/** The folder in which the wildcards begin, or one above it if they lead out. No file must leave its destination. */
function baseOf(fixed: string, globs: readonly Glob[]): string {
  const reached = globs.map((one) => join(one.fixed, ...one.rest.filter((part) => part !== "**"), sep));
  return [...upward(fixed)].find((folder) => reached.every((path) => path.startsWith(join(folder, sep)))) ?? fixed;
}
