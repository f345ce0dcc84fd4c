import { readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { realPath, statOf, upward } from "../launch/engine.js";
import { matcherOf } from "./wildcards.js";

/** A glob without braces, parted at its first wildcard. */
export interface Glob {
  /** An absolute path. */
  readonly fixed: string;
  /** A pattern for each name that follows. An empty one, after a last slash, asks for a folder. */
  readonly rest: readonly string[];
}

export interface Entry {
  readonly path: string;
  readonly isFolder: boolean;
}

export type Exclusion = (entry: Entry) => boolean;

type Named = Entry & { readonly name: string };

/** The files and folders that a glob matches, some of them twice. A folder that is left out is not read. */
export function walk({ fixed, rest }: Glob, dot: boolean, isLeftOut: Exclusion): Entry[] {
  const matchers = rest.map((pattern) => matcherOf(pattern, dot));
  const found: Entry[] = [];

  function visit(entry: Entry, step: number, known?: readonly Named[]): void {
    const pattern = rest[step];
    if (isLeftOut(entry) || (pattern !== undefined && !entry.isFolder)) return;
    if (pattern === undefined) found.push(entry);
    else if (["", ".", ".."].includes(pattern)) visit({ path: join(entry.path, pattern), isFolder: true }, step + 1);
    else {
      const entries = known ?? entriesOf(entry.path, fixed);
      const isDeep = pattern === "**";
      if (isDeep) visit(entry, step + 1, entries);
      for (const inner of entries.filter(({ name }) => matchers[step]?.(name))) {
        if (isDeep && inner.isFolder) visit(inner, step);
        else if (!isDeep || step === rest.length - 1) visit(inner, step + 1);
      }
    }
  }

  visit({ path: fixed, isFolder: true }, 0);
  return found;
}

/** The test of a `!` glob. It covers all that is in a folder that it matches, and names that start with a dot. */
export function exclusionOf({ fixed, rest }: Glob): Exclusion {
  const prefix = join(fixed, sep);
  const patterns = rest.filter((pattern, step) => pattern !== "." && (pattern || step === rest.length - 1));
  const matchers = patterns.map((pattern) => matcherOf(pattern, true));

  function covers(names: readonly string[], at: number, step: number): boolean {
    const [pattern, name] = [patterns[step], names[at]];
    if (pattern === undefined || name === undefined) return pattern === undefined;
    if (pattern === "**") return covers(names, at, step + 1) || covers(names, at + 1, step);
    return !pattern || (name !== "" && matchers[step]?.(name) === true && covers(names, at + 1, step + 1));
  }

  return ({ path, isFolder }) => {
    // The empty name after a folder's last slash is what lets `a/**` and `a/` match the folder, and not a file.
    const whole = isFolder ? path + sep : path;
    return path === fixed && !patterns.length
      ? true
      : whole.startsWith(prefix) && covers(whole.slice(prefix.length).split(sep), 0, 0);
  };
}

/** A folder's files and folders, each link as what it leads to. One that cannot be read is an error. */
function entriesOf(folder: string, base: string): Named[] {
  const prefix = join(folder, sep);
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = prefix + entry.name;
      const target = entry.isSymbolicLink() ? statOf(path) : entry;
      const isFolder = target?.isDirectory() === true;
      const isUsable = isFolder ? target === entry || !leadsBack(path, folder, base) : target?.isFile();
      return isUsable ? { name: entry.name, path, isFolder } : [];
    });
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) return [];
    throw error;
  }
}

/** Whether a link leads to a folder on the way from `base`. */
function leadsBack(link: string, folder: string, base: string): boolean {
  const target = realPath(link);
  return [...upward(folder)].some((above) => above.length >= base.length && realPath(above) === target);
}
