import { type Dirent, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { realPath, statOf, upward } from "../launch/engine.js";

/** What the glob library reads of a folder's entry. */
export type Entry = Pick<Dirent, "name" | "isFile" | "isDirectory" | "isSymbolicLink">;

// No wildcard of the library matches a line break, so each goes by a lone surrogate, which no text holds.
const BREAKS = "\n\r\u2028\u2029";
const FIRST_STAND_IN = 0xdc00;

/**
 * A folder's entries, for a glob whose wildcards begin in `base`. Each link appears as what it leads to, because the
 * library takes many a link within a linked folder for a circle, and passes over it. Paths and names are masked.
 */
export function listFolder(masked: string, base: string): Entry[] {
  const folder = resolve(unmask(masked));
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const target = entry.isSymbolicLink() ? follow(folder, entry.name, base) : entry;
    if (!target) return [];
    return {
      name: mask(entry.name),
      isFile: () => target.isFile(),
      isDirectory: () => target.isDirectory(),
      isSymbolicLink: () => false,
    };
  });
}

export function mask(path: string): string {
  return path.replace(/[\n\r\u2028\u2029]/g, (one) => String.fromCharCode(FIRST_STAND_IN + BREAKS.indexOf(one)));
}

export function unmask(path: string): string {
  return path.replace(/[\udc00-\udc03]/gu, (one) => BREAKS.charAt(one.charCodeAt(0) - FIRST_STAND_IN));
}

/** Undefined for a link that is broken, or that leads back to a folder on the way from `base`. */
function follow(folder: string, name: string, base: string): Pick<Entry, "isFile" | "isDirectory"> | undefined {
  const stats = statOf(join(folder, name));
  if (!stats?.isDirectory()) return stats;
  const target = realPath(join(folder, name));
  return [...upward(folder)].some((above) => above.length >= base.length && realPath(above) === target)
    ? undefined
    : stats;
}
