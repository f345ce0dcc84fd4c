import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./helpers/files.js";

// From the top down. Folders on one line do not import each other.
const LAYERS = [
  ["entries"],
  ["cli"],
  ["compat"],
  ["completion", "config", "diagnostics", "formats", "manual", "mcp", "settings", "task-commands", "workers"].map(
    (name) => `plugins/${name}`,
  ),
  ["console/lifecycle"],
  ["console/channels"],
  ["console/daemon"],
  ["console/shell"],
  ["core/plugin", "core/testing"],
  ["core/run"],
  ["core/help"],
  ["core/parse"],
  ["core/tree"],
  ["project/tasks"],
  ["project/launch"],
  ["support/terminal"],
  ["support/line", "support/process", "support/redis", "support/store"],
  ["support/records"],
  ["support/text"],
  ["support/bundle", "support/data"],
];

const files = readdirSync(join(ROOT, "src"), { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));

const STATIC = /^(?:import|export) (?<typeOnly>type )?(?<names>[^;]*?) from "(?<path>\.[^"]+)"/gm;
const DYNAMIC = /(?<typeOnly>typeof )?import\(\s*"(?<path>\.[^"]+)"/g;

/** What a file imports from other files of ours. A dynamic import takes every name: "*". */
function importsOf(file) {
  const text = readFileSync(join(ROOT, "src", file), "utf8");
  const found = [...text.matchAll(STATIC), ...text.matchAll(DYNAMIC)].map(
    ({ groups: { typeOnly, names = "*", path } }) => ({
      target: posix.join(posix.dirname(file), path).replace(/\.js$/, ".ts"),
      names: names.replace(/[{}]|\btype | as \S+/g, "").match(/[\w*]+/g),
      isTypeOnly: Boolean(typeOnly),
    }),
  );
  // The text of a new program, in cli/scaffold.ts, has imports too.
  return found.filter(({ target }) => files.includes(target));
}

const layerOf = (file) => LAYERS.flat().find((layer) => file.startsWith(`${layer}/`));
const rankOf = (file) => LAYERS.findIndex((line) => line.includes(layerOf(file)));

test("every file is in a layer", () => {
  expect(files.filter((file) => !layerOf(file))).toEqual([]);
});

test("imports point down the layers", () => {
  const wrong = files.flatMap((file) =>
    importsOf(file)
      .filter(({ target }) => layerOf(target) !== layerOf(file) && rankOf(target) <= rankOf(file))
      .map(({ target }) => `${file} -> ${target}`),
  );
  expect(wrong).toEqual([]);
});

test("no module imports itself through others, statically or dynamically", () => {
  const circles = [];
  const visited = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" -> "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { target, isTypeOnly } of importsOf(file)) if (!isTypeOnly) visit(target, [...trail, file]);
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});

test("an entry only re-exports", () => {
  for (const file of files.filter((name) => layerOf(name) === "entries")) {
    const text = readFileSync(join(ROOT, "src", file), "utf8");
    expect(text.replace(/^export [^;]*? from "[^"]+";|^\/\/.*/gm, "").trim(), file).toBe("");
  }
});

test("a plugin takes from the core and the console only what an entry exports", () => {
  const named = (file) => importsOf(file).flatMap(({ target, names }) => names.map((name) => `${name} of ${target}`));
  const exported = new Set(files.filter((file) => layerOf(file) === "entries").flatMap(named));
  const wrong = files
    .filter((file) => file.startsWith("plugins/"))
    .flatMap((file) =>
      named(file)
        .filter((name) => / of (core|console)\//.test(name) && !exported.has(name))
        .map((name) => `${file} takes ${name}`),
    );
  expect(wrong).toEqual([]);
});
