import { readFileSync } from "node:fs";
import { entries } from "../scripts/project.js";

const MORE = `
const { mkdtempSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { invoke } = require("bosun/testing");
const { app } = require("./app.js");

test.each(Object.keys(require("./entries.json")))("%s can be required", (entry) => {
  expect(typeof require(entry)).toBe(require("./entries.json")[entry]);
});

test("a drop-in is its function", () => {
  expect(require("bosun/compat/minimist")(["-n", "1"])).toEqual({ _: [], n: 1 });
});

test("help and wide text are loaded on demand", async () => {
  const { command, program } = require("bosun");
  const wide = program({ name: "wide", commands: { list: command({ run: () => [{ a: "日本", b: 1 }] }) } });
  expect((await invoke(wide, "list")).stdout).toBe("A     B\\n日本  1\\n");
  expect((await invoke(wide, "--help")).stdout).toContain("list");
});

test.each([
  ["json", '{ "greeting": "Ahoy" }'],
  ["jsonc", '{ "greeting": "Ahoy" /* a comment */ }'],
  ["yaml", "greeting: Ahoy"],
  ["toml", 'greeting = "Ahoy"'],
  ["cjs", 'module.exports = { greeting: "Ahoy" };'],
  ["mjs", 'export default { greeting: "Ahoy" };'],
  ["ts", 'export default { greeting: "Ahoy" as string };'],
])("a config in %s", async (kind, content) => {
  const file = join(mkdtempSync(join(__dirname, "config-")), "settings." + kind);
  writeFileSync(file, content);
  expect(await invoke(app, ["--config", file, "greet", "Ada"])).toMatchObject({ stderr: "", stdout: "Ahoy, Ada!\\n" });
}, 60_000);

test("a shell", async () => {
  const result = await invoke(app, "shell", { stdin: "greet Ada\\nrows | include ^t.o\\n" });
  expect(result).toMatchObject({ stderr: "", stdout: "Hello, Ada!\\ntwo       2\\n" });
}, 60_000);
`;

/** Runs the smoke program's cases and more in this version of Jest, with no settings, from CommonJS. */
export async function runJest(project, version) {
  await project.install(`jest@${version}`);
  await project.compile("cjs");
  const specifiers = entries.map(({ specifier }) => specifier).filter((name) => name !== "bosun/register");
  const kinds = `JSON.stringify(Object.fromEntries(${JSON.stringify(specifiers)}.map((name) => [name, typeof require(name)])))`;
  const cases = readFileSync(project.path("src/smoke.test.ts"), "utf8").replace(
    /import (.*) from (".*");/g,
    "const $1 = require($2);",
  );
  project.write({
    "package.json": '{ "private": true }',
    "dist/entries.json": (await project.must([process.execPath, "--print", kinds])).stdout,
    // Jest's own rule: without a flag, the code under test cannot use import().
    "dist/app.js": readFileSync(project.path("dist/app.js"), "utf8").replace("() => import(", "async () => require("),
    "dist/cases.json": readFileSync(project.path("src/cases.json")),
    "dist/smoke.test.js": cases,
    "dist/more.test.js": MORE,
  });
  await project.must([process.execPath, "node_modules/jest/bin/jest.js", "--runInBand", "dist"]);
}
