// What the scripts in this folder need to know of the project. They work from its root.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

export const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** The paths that package.json exports. One pattern stands for all the drop-ins, since Node reads it at every start. */
const paths = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .flatMap((path) =>
    path.endsWith("/*")
      ? readdirSync(`src/entries/${path.slice(2, -2)}`)
          .map((file) => path.replace("*", posix.basename(file, ".ts")))
          .sort()
      : path,
  );

/** Each entry: what users import, its source, and the name of its files in dist/. */
export const entries = paths.map((path) => {
  const module = path === "." ? "index" : path.slice(2);
  return {
    specifier: posix.join(manifest.name, path),
    source: `src/entries/${module}.ts`,
    name: module.replace("/", "-"),
  };
});

/** The files below a folder whose paths match, in order, with forward slashes. */
export function filesIn(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .map((file) => posix.join(folder, file.replaceAll("\\", "/")))
    .filter((file) => pattern.test(file))
    .sort();
}

/** How a file of dist/, such as "./x.mjs", is imported there: by its name in "imports", if it has one. */
export function importNameOf(file) {
  const isFile = (name) => manifest.imports[name].default === `./dist/${file.slice(2)}`;
  return Object.keys(manifest.imports).find(isFile) ?? file;
}
