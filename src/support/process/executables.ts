import type { Env } from "../data/io.js";
import { homeFolder } from "./home.js";

// Help and completion load this for every program, and importing a module of Node's would cost them milliseconds.
const { accessSync, constants, statSync } = process.getBuiltinModule("node:fs");
const { delimiter, join } = process.getBuiltinModule("node:path");

export const SCRIPT = /\.[cm]?[jt]s$/;
const SCRIPT_ENDINGS = [".js", ".mjs", ".cjs", ".ts"];
const IS_WINDOWS = process.platform === "win32";
// Beside each .cmd, npm puts a script for sh that has no ending.
const ENDINGS = IS_WINDOWS ? [...SCRIPT_ENDINGS, ".exe", ".com", ".cmd", ".bat"] : ["", ...SCRIPT_ENDINGS, ".exe"];
/** What can be typed as one word, and shown as it is. */
const PLAIN_NAME = /^[\p{L}\p{N}][\p{L}\p{N}\p{M}_+-]*$/u;

/** The executable or script of this name beside the running script, or else on the PATH. */
export function findExecutable(name: string, env: Env): string | undefined {
  if (/[/\\\0]/.test(name)) return undefined;
  return foldersOf(env)
    .flatMap((folder) => ENDINGS.map((ending) => join(folder, name + ending)))
    .find(isRunnable);
}

/** The rest of each name that `findExecutable` would find and that starts with `prefix`, in order. */
export async function executablesStartingWith(prefix: string, env: Env): Promise<string[]> {
  const { readdir } = process.getBuiltinModule("node:fs/promises");
  const names = new Set<string>();
  for (const folder of new Set(foldersOf(env))) {
    for (const file of await readdir(folder).catch(() => [])) {
      if (!file.startsWith(prefix)) continue;
      const ending = ENDINGS.findLast((one) => (IS_WINDOWS ? file.toLowerCase() : file).endsWith(one));
      if (ending === undefined) continue;
      const name = file.slice(prefix.length, file.length - ending.length);
      if (PLAIN_NAME.test(name) && isRunnable(join(folder, file))) names.add(name);
    }
  }
  return [...names].sort();
}

export function isRunnable(file: string): boolean {
  try {
    accessSync(file, SCRIPT.test(file) ? constants.R_OK : constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function foldersOf(env: Env): string[] {
  // Windows spells it "Path", which a copy of its environment does not find as PATH. Its folders may be in quotes.
  const path = IS_WINDOWS ? (env.PATH ?? env.Path)?.replaceAll('"', "") : env.PATH;
  return [homeFolder(), ...(path ?? "").split(delimiter).filter(Boolean)];
}
