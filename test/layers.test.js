import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

// From the top down. Folders on one line do not import each other, unless the pair is in ALLOWED.
const LAYERS = [
  ["cli"],
  ["compat"],
  ["daemon"],
  ["shell"],
  ["workers", "completion", "manual", "mcp", "testing", "config", "mount"],
  ["run"],
  ["help"],
  ["parse"],
  ["terminal"],
  ["launch", "tasks", "store"],
  ["tree"],
  ["line"],
  ["text"],
];
const ALLOWED = ["tasks -> launch", "mcp -> manual"];
const FORBIDDEN = ["launch -> tree", "tasks -> tree"];

const files = readdirSync(join(ROOT, "src"), { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));

function importsOf(file, pattern) {
  return [...readFileSync(join(ROOT, "src", file), "utf8").matchAll(pattern)].map(([, path]) =>
    posix.join(posix.dirname(file), path).replace(/\.js$/, ".ts"),
  );
}

test("imports point down the layers", () => {
  const rank = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
  const wrong = [];
  // An entry's own file only gathers its exports.
  for (const file of files.filter((name) => !/^((launch|tasks)\/)?index\.ts$/.test(name))) {
    for (const target of importsOf(file, /(?:from |import\()"(\.[^"]+)"/g).filter((path) => files.includes(path))) {
      const [from, to] = [file, target].map((path) => path.split("/")[0]);
      const pair = `${from} -> ${to}`;
      const isDown = from === to || (rank(from) >= 0 && rank(to) > rank(from)) || ALLOWED.includes(pair);
      if (!isDown || FORBIDDEN.includes(pair)) wrong.push(`${file} -> ${target}`);
    }
  }
  expect(wrong).toEqual([]);
});

test("no module imports itself through others", () => {
  const cleared = new Set();
  const visit = (file, trail) => {
    expect(trail, `a circle through ${file}`).not.toContain(file);
    if (cleared.has(file) || !files.includes(file)) return;
    for (const target of importsOf(file, /^(?:import|export) (?!type )[^;]*?from "(\.[^"]+)"/gm))
      visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});
