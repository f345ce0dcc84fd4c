import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

/** Removes the declarations in dist/ that no entry leads to. tsc writes one for every module, and users install them. */
export function pruneTypes() {
  const isDeclaration = (file) => /\.d\.m?ts$/.test(file);
  const inDist = (options) =>
    readdirSync("dist", options)
      .filter(isDeclaration)
      .map((file) => join("dist", file));
  const reached = new Set(inDist());
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import |import\(|module )"(\.[^"]*)\.js"/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const file of inDist({ recursive: true })) if (!reached.has(file)) rmSync(file);
}
