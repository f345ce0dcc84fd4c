import type { Env } from "../data/io.js";

// Every run with config() or forwarding comes through here, so this file imports nothing and never throws.

/** Stands in for a folder that is gone. Nothing is found or can be made below it, and an error names the cause. */
const nowhere = (what: string): string => `/dev/null/(no ${what} folder)`;

/** Where a program keeps what it remembers for this user. */
export function stateFolder(name: string, env: Env): string {
  const { join } = process.getBuiltinModule("node:path");
  return join(
    ifAbsolute(env.XDG_STATE_HOME) ?? ifAbsolute(env.LOCALAPPDATA) ?? join(userFolder(env.HOME), ".local", "state"),
    name.replace(/[^\w.@-]|^\./g, "_"),
  );
}

/** The home folder: the one that a variable gives, or else the system's. */
export function userFolder(given: string | undefined): string {
  if (given) return given;
  const os = process.getBuiltinModule("node:os");
  try {
    // The first gives an empty HOME back as it is.
    return os.homedir() || os.userInfo().homedir || nowhere("home");
  } catch {
    return nowhere("home");
  }
}

/** A run's working folder, or the process's. Asking for one that has been deleted throws. */
export function workingFolder(run?: { readonly cwd: string }): string {
  try {
    return run ? run.cwd : process.cwd();
  } catch {
    return nowhere("working");
  }
}

/** The XDG specification has a relative path ignored: it would mean another place in each working folder. */
export function ifAbsolute(path: string | undefined): string | undefined {
  return path && process.getBuiltinModule("node:path").isAbsolute(path) ? path : undefined;
}
