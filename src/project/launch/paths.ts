import type { Stats } from "node:fs";
import { userFolder, workingFolder } from "../../support/store/folders.js";
import { LaunchError } from "./error.js";
import type { LoadOptions } from "./options.js";

// A static import of node:fs would add a fifth to a launch.
const fs = process.getBuiltinModule("node:fs");
const { dirname, join, resolve } = process.getBuiltinModule("node:path");

/** A folder, then each one above it. */
export function* upward(start: string): Generator<string> {
  let folder = start;
  for (; dirname(folder) !== folder; folder = dirname(folder)) yield folder;
  yield folder;
}

export function expandHome(path: string, env: LoadOptions["env"] = process.env): string {
  if (path[0] !== "~" || !"/\\".includes(path[1] ?? "/")) return path;
  return join(userFolder(env.HOME || env.USERPROFILE), path.slice(1));
}

/** A path as a person writes it, made absolute. */
export function absolute(path: string, { cwd = ".", env }: LoadOptions): string {
  return resolve(workingFolder(), expandHome(cwd, env), expandHome(path, env));
}

/** Undefined for a path that is missing or cannot be reached. */
export function statOf(path: string): Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() === true;
}

export function isLink(path: string): boolean {
  try {
    return fs.lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

export function existingFolder(path: string): string {
  if (statOf(path)?.isDirectory()) return path;
  throw new LaunchError("config-missing", path, "no such folder");
}

/** The path without links, or as it is if it leads nowhere. */
export function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The names in a folder: none if it is missing, and undefined if it cannot be listed. */
export function namesIn(folder: string): string[] | undefined {
  try {
    // Asking first is quicker than an exception.
    return fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  } catch {
    return undefined;
  }
}

/** `require` as a module in this folder would have it. */
export function requireFrom(folder: string): NodeJS.Require {
  return process.getBuiltinModule("node:module").createRequire(join(folder, "_"));
}

/**
 * Whether a search may take a file that it came upon below `base`. Anyone can plant one in a folder such as /tmp, so
 * there it must belong to this user or to root, as must each folder and link on the way to it.
 */
export function isTrusted(file: string, base: string, onEvent: LoadOptions["onEvent"]): boolean {
  const self = process.geteuid?.();
  if (self === undefined) return true;
  for (const path of upward(file)) {
    if (path !== file && path.length <= base.length) break;
    if (!((statOf(dirname(path))?.mode ?? 0) & 0o002)) continue;
    if ([fs.lstatSync(path), statOf(path)].every((stats) => stats?.uid === self || stats?.uid === 0)) continue;
    const message = `ignored ${file}: it belongs to another user, in a folder that anyone can write to`;
    if (onEvent) onEvent({ type: "untrusted", file, message });
    else process.emitWarning(message);
    return false;
  }
  return true;
}
