import type { Env } from "../data/io.js";

/** The type of `t.path`. It stands apart so that a plugin can have such an option without loading the main entry. */
export const PATH_TYPE = {
  name: "path",
  expected: "a path",
  parse(word: string): string {
    if (!word || word.includes("\0")) throw new Error("");
    return word;
  },
};

/** The type of `t.input`. Its value is only a name until a run opens it. */
export const INPUT_TYPE = { ...PATH_TYPE, name: "input", expected: "a file, or - for stdin" };

/** A type of an author's own may be named "input" too. */
export function isInput({ expected }: { readonly expected: string }): boolean {
  return expected === INPUT_TYPE.expected;
}

/** A path with the home folder in place of a first part that is `~`. */
export function withHome(path: string, env: Env): string {
  if (path !== "~" && !path.startsWith("~/") && !(path.startsWith("~\\") && process.platform === "win32")) return path;
  return (env.HOME || env.USERPROFILE || process.getBuiltinModule("node:os").homedir()) + path.slice(1);
}
