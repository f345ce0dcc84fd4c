import { join } from "node:path";
import { expect, test } from "vitest";
import { tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

const CONFIG = '{ name: "tool", root: "./app", routes: ["own", "foo/bar", "foo/baz.js", "hello/world", "gone"] }';
const FILES = {
  "package.json": "{}",
  "bin/tool.js": `require("bosun/compat/cliche")(${CONFIG});`,
  "bin/found.js": 'require("bosun/compat/cliche")({ root: "./app" });',
  "bin/native.js": `require("bosun/compat/cliche").toProgram({ ...${CONFIG}, plugins: [require("bosun/shell").shell()] }).then((app) => app.main());`,
  "bin/app/.meta.js": 'module.exports = { about: "Does things." };',
  "bin/app/.version.js": 'module.exports = "1.0.0";',
  "bin/app/own.js":
    "module.exports = function (args) { console.log(this.name, args); }; module.exports.description = 'Parses for itself';",
  "bin/app/foo/.meta.js": 'module.exports = { description: "Holds two", about: "The parent of bar and baz." };',
  "bin/app/foo/bar.js":
    "module.exports = (args) => console.log('bar', args); module.exports.description = 'The first';",
  "bin/app/foo/baz.js": 'throw new Error("baz was loaded");',
  "bin/app/hello/world.mjs":
    'await 0; export const description = "Greets"; export default async () => console.log("Hello");',
};

const run = (script, line, { files, input } = {}) =>
  node([join("bin", script), ...(line ? line.split(" ") : [])], { cwd: tempProject({ ...FILES, ...files }), input });

test.each([
  ["foo bar a --b", "bar [ 'a', '--b' ]\n"],
  ["own --cherries --help", "tool own [ '--cherries', '--help' ]\n"],
  ["hello world", "Hello\n"],
  ["--version", "version 1.0.0\n"],
  [
    "foo",
    "usage: tool foo <command> [<args>]\n\nThe parent of bar and baz.\n\nAvailable subcommands:\n   bar   The first\n   baz\n",
  ],
  [
    "",
    "usage: tool <command> [<args>]\n\nDoes things.\n\nAvailable subcommands:\n   foo     Holds two\n   gone\n   hello\n   own     Parses for itself\n",
  ],
])("tool %s", async (line, stdout) => {
  expect(await run("tool.js", line)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test.each([
  ["foo bra", 2, 'tool foo: unknown command "bra". Did you mean "bar"?'],
  ["toString", 2, 'unknown command "toString"'],
  ["../tool", 2, 'unknown command "../tool"'],
  ["foo baz", 1, "baz was loaded"],
  ["gone", 1, 'the command "tool gone" has no module'],
])("tool %s fails", async (line, code, message) => {
  expect(await run("tool.js", line)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
});

test("a .version.js that is a function may print for itself", async () => {
  const files = { "bin/app/.version.js": 'module.exports = () => console.log("v2");' };
  expect((await run("tool.js", "--version", { files })).stdout).toBe("v2\n");
});

test("without routes, the modules in the folder are the commands", async () => {
  expect((await run("found.js", "hello")).stdout).toBe(
    "usage: found hello <command> [<args>]\n\nAvailable subcommands:\n   world   Greets\n",
  );
});

test("the native form abbreviates, explains and passes options on", async () => {
  const { stdout, code } = await run("native.js", "shell", { input: "fo bar a -x\nown --cherries=1 b\nhello ?\n" });
  expect([code, stdout]).toEqual([
    0,
    "bar [ 'a', '-x' ]\ntool own [ '--cherries=1', 'b' ]\nHelp: hello\n            world: Greets\n             <cr>\n",
  ]);
});
