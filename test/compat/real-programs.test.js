import { join } from "node:path";
import { expect, test } from "vitest";
import { MODULES, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

// Loaded before a program, it points each package in SWAP at its drop-in, and says which were asked for.
const SWAP = `
  const Module = require("node:module");
  const resolve = Module._resolveFilename;
  const targets = new Map(process.env.SWAP.split(",").map((name) => [name, require.resolve("bosun/compat/" + name)]));
  const used = new Set();
  Module._resolveFilename = (name, ...more) => targets.has(name) ? used.add(name) && targets.get(name) : resolve.call(Module, name, ...more);
  process.on("exit", () => require("node:fs").writeSync(2, "swapped " + [...used].sort()));
`;

async function onBoth(names, files, args, input) {
  const cwd = tempProject({ "swap.cjs": SWAP, ...files });
  const [original, ours] = await Promise.all([
    node(args, { cwd, input }),
    node(["--require", "./swap.cjs", ...args], { cwd, input, env: { SWAP: names } }),
  ]);
  expect(ours).toEqual({ ...original, stderr: `${original.stderr}swapped ${names}` });
  return original;
}

const SOURCE = "/*! kept */ function add(first, second) { if (DEBUG) log(); return first + second; } show(add(a, 2));";

test.each([
  ["in.js -c -m --toplevel -d DEBUG=false", 0, "show(a+2)"],
  ["in.js --compress passes=2,unused=false --mangle reserved=['first'] --comments=false --ecma 2020", 0, "(first,"],
  ["-f beautify,indent_level=1 -- in.js", 0, "\n if (DEBUG)"],
  ["-cm --no-rename --source-map url=inline", 0, "sourceMappingURL"],
  ["--help", 0, "--mangle-props [options]"],
  ["-V", 0, "terser 5."],
  ["--bogus", 1, "unknown option `--bogus'"],
  ["in.js --ecma", 1, "argument missing"],
])("terser %s", async (line, code, text) => {
  const args = [join(MODULES, "terser/bin/terser"), ...line.split(" ")];
  const result = await onBoth("commander", { "in.js": SOURCE }, args, SOURCE);
  expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringContaining(text)]);
});

test("micromatch 3 on the drop-ins for snapdragon-node and base", async () => {
  const script = `
    const micromatch = require(${JSON.stringify(join(MODULES, "micromatch3"))});
    const files = ["a.js", "b.ts", "c.md", ".env", "src/a.js", "src/x/b.ts", "v1", "v2", "v10", "a,b", "{a}"];
    const parts = ["*", "**/", "src/", "{a,b}", "{a,{b,c}}", "{,src/}", "v{1..3}", "{a}", "{}", ".{js,ts}", "[a-c]",
      "[^a]", "!(a)", "+(a|b)", "@(v1|v2)", "?", "\\\\{a\\\\}", "{a,b"];
    console.log(JSON.stringify(micromatch(files, "**/{a,b}.{js,ts}")));
    for (const pattern of parts.flatMap((one) => parts.map((other) => one + other))) {
      try {
        const results = [micromatch(files, pattern), micromatch.braces(pattern), micromatch.braceExpand(pattern)];
        console.log(JSON.stringify([pattern, ...results, micromatch.makeRe(pattern).source]));
      } catch (error) {
        console.log(JSON.stringify([pattern, error.message]));
      }
    }`;
  const { stdout } = await onBoth("base,snapdragon-node", { "match.cjs": script }, ["match.cjs"]);
  const lines = stdout.trimEnd().split("\n");
  expect([lines.length, JSON.parse(lines[0])]).toEqual([325, ["a.js", "b.ts", "src/a.js", "src/x/b.ts"]]);
});
