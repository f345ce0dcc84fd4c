import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { packed } from "./support.js";

/** A packed program must print what Node prints for its files. */
async function expectOutput(files, entry, stdout) {
  const expected = { code: 0, stdout, stderr: "" };
  expect(await node([entry], { cwd: tempProject(files) })).toMatchObject(expected);
  expect(await (await packed(files, entry)).run()).toMatchObject(expected);
}

test("modules run once, in Node's order, and a lazy one only when it is imported", async () => {
  const files = {
    "main.js": `import "./first.js"; import { count, bump } from "./shared.js";
      bump(); console.log("main", count); import("./late.js"); export const never = () => import("./never.js");`,
    "first.js": 'console.log("first");',
    "shared.js": 'console.log("shared"); export let count = 0; export const bump = () => count++;',
    "late.js": 'import * as all from "./all.js"; all.bump(); console.log("late", all.count);',
    "all.js": 'export * from "./shared.js";',
    "never.js": 'console.log("never");',
  };
  await expectOutput(files, "main.js", "first\nshared\nmain 1\nlate 2\n");
});

test("a module waits for one that awaits at its top level, also in a circle", async () => {
  const files = {
    "main.js": `#!/usr/bin/env node
      import value, { text } from "./between.js"; console.log("é", value, text, (await import("./a.js")).a);`,
    "between.js": 'export { default } from "./slow.js"; export * from "./slow.js";',
    "slow.js": `let sum = "日本" && await 0; for await (const one of [1, 2]) sum += await new Promise((done) => setTimeout(done, 1, one));
      export const text = "await ~"; export default -await sum;`,
    "a.js": 'import { b } from "./b.js"; export const a = b + await 1; export function hoisted() { return 10; }',
    "b.js": 'import { hoisted } from "./a.js"; export const b = hoisted();',
  };
  await expectOutput(files, "main.js", "é -3 await ~ 11\n");
});

test("CommonJS and ES modules import each other as in Node", async () => {
  const files = {
    "main.js": `import whole, { named } from "./compiled.cjs"; import report from "./plain.cjs"; import fs from "node:fs";
      console.log(whole.default, named, report(), typeof fs.stat, (await import("./compiled.cjs")).default.default);`,
    "compiled.cjs":
      'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = 1; exports.named = 2;',
    "plain.cjs": `const minimist = require("bosun/compat/minimist"); const { answer } = require("./data.json");
      module.exports = () => [minimist(["-n3"]).n, answer, require.main === module].join();`,
    "data.json": '{ "answer": 42 }',
  };
  await expectOutput(files, "main.js", "1 2 3,42,false function 1\n");
});

test("text that would end a comment, or looks like an import, stays as it is", async () => {
  const text = '*/ \u2028 😀 import("./x.js") require("fs") $& \\';
  await expectOutput({ "main.js": `console.log(${JSON.stringify(text)}, /é/.source);` }, "main.js", `${text} é\n`);
});

test("a computed import finds a packed module, and else a file on the disk", async () => {
  const files = {
    "main.js": `import { state } from "./parts/one.js"; state.seen = true; const name = process.argv[2];
      console.log((await import(name === "one" ? new URL("./parts/" + "one.js", import.meta.url) : name)).state);`,
    "parts/one.js": "export const state = {};",
  };
  const { cwd, run } = await packed(files, "main.js");
  writeFileSync(join(cwd, "extra.mjs"), 'export const state = "outside";');
  expect((await run(["one"])).stdout).toBe("{ seen: true }\n");
  expect((await run(["./extra.mjs"])).stdout).toBe("outside\n");
});

test("TypeScript is compiled by its tsconfig.json", async () => {
  const files = {
    "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true, "paths": { "@/*": ["./lib/*"] } } }',
    "main.ts": 'import { note } from "@/note"; class Thing { @note size(): void {} } new Thing();',
    "lib/note.ts": "export function note(_: object, key: string): void { console.log(key); }",
  };
  expect((await (await packed(files, "main.ts")).run()).stdout).toBe("size\n");
});

test("the entry knows that it is the script, as either kind of module", async () => {
  const main =
    'import { fileURLToPath } from "node:url"; console.log(fileURLToPath(import.meta.url) === process.argv[1]);';
  const { cwd, file, run } = await packed({ "main.js": main }, "main.js");
  copyFileSync(file, join(cwd, "tool.mjs"));
  expect((await run()).stdout).toBe("true\n");
  expect((await node([join(cwd, "tool.mjs")])).stdout).toBe("true\n");
});

test("an entry needs no extension", async () => {
  const files = {
    "bin/tool": 'import data from "../data.json" with { type: "json" }; console.log(data);',
    "data.json": "\ufeff[1]",
  };
  expect((await (await packed(files, "bin/tool")).run()).stdout).toBe("[ 1 ]\n");
});

test("a crash names the function and its module, in short lines", async () => {
  const files = {
    "main.js": 'await import("./deep.js");',
    "deep.js": `${"console.assert(true);".repeat(99)} (function explode() { throw new Error("bang"); })();`,
  };
  const { code, stderr } = await (await packed(files, "main.js")).run();
  expect(code).toBe(1);
  expect(stderr).toMatch(/Error: bang\r?\n +at explode \(.*deep\.js:\d+/);
  expect(Math.max(...stderr.split("\n").map((line) => line.length))).toBeLessThan(300);
});
