// What the scripts in this folder need to know of the project. They work from its root.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

export const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Each entry: what users import, its source, and the name of its files in dist/. */
export const entries = Object.entries(manifest.exports)
  .filter(([, target]) => target.endsWith(".mjs"))
  .map(([path, target]) => ({
    specifier: posix.join(manifest.name, path),
    source: `src/entries/${path === "." ? "index" : path.slice(2)}.ts`,
    name: posix.basename(target, ".mjs"),
  }));

/** The files below a folder whose paths match, in order, with forward slashes. */
export function filesIn(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .map((file) => posix.join(folder, file.replaceAll("\\", "/")))
    .filter((file) => pattern.test(file))
    .sort();
}
