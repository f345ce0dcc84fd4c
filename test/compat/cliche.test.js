import { join } from "node:path";
import cliche from "bosun/compat/cliche";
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
])("tool %s", async (line, stdout) => {
  expect(await run("tool.js", line)).toMatchObject({ code: 0, stdout, stderr: "" });
});

const FOO = `usage: tool foo <command> [<args>]

The parent of bar and baz.

Available subcommands:

  bar  The first
  baz  [no description available]
`;

test.each([
  ["foo", FOO],
  ["foo --help", FOO],
  ["hello", "usage: tool hello <command> [<args>]\n\nAvailable subcommands:\n\n  world  Greets\n"],
])("tool %s prints the usage on stderr", async (line, stderr) => {
  expect(await run("tool.js", line)).toMatchObject({ code: 0, stdout: "", stderr });
});

test("a folder with no about shows its description", async () => {
  const files = { "bin/app/.meta.js": 'exports.description = "In short";' };
  expect((await run("tool.js", "", { files })).stderr).toContain("[<args>]\n\nIn short\n\nAvailable");
});

/** What `expression` prints in lib/call.js, a module in another folder than the running script. */
async function printed(expression, line = "") {
  const files = {
    "bin/main.js": 'require("../lib/call.js");',
    "lib/call.js": `const cliche = require("bosun/compat/cliche"); console.log(JSON.stringify(${expression}));`,
    "lib/echo.js": "module.exports = (...given) => given; module.exports.since = 2;",
    "lib/db/.meta.js": 'exports.about = "Data";',
    "lib/db/dump/index.js": 'module.exports = () => "dumped"; module.exports.description = "Dumps";',
    "lib/.version.js": 'module.exports = () => "3.1";',
  };
  const { stdout, stderr } = await run("main.js", line, { files });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test.each([
  ['cliche({ name: "t", routes: ["echo"], args: ["echo", "-a"] })', [["-a"], { name: "t echo" }]],
  ['cliche({ root: "db", routes: ["dump"], args: ["dump"] })', "dumped"],
  ['cliche({ routes: ["echo"], args: ["--version"] })', "3.1"],
  ['cliche({ routes: ["echo"], args: ["echo"] })[1].name === process.argv[1] + " echo"', true],
  [
    'cliche({ name: "t", routes: ["echo", "db/dump"], args: ["x"], help: (...given) => given })',
    [
      { name: "t" },
      [
        { name: "db", about: "Data" },
        { name: "echo", since: 2 },
      ],
    ],
  ],
  ['cliche({ root: "app", routes: ["own"], help: (folder) => folder.about })', "Does things."],
  ['cliche({ routes: ["echo"] }, ["echo"]) instanceof Promise', true],
])("%s gives %j at once", async (expression, expected) => {
  expect(await printed(expression)).toEqual(expected);
});

test("a list is the routes", async () => {
  expect(await printed('cliche(["echo", "db/dump"])', "db dump")).toBe("dumped");
});

test("the root starts at a calling ES module, in the native form too", async () => {
  const files = {
    "bin/main.mjs": 'import "../lib/call.mjs";',
    "lib/call.mjs": `import cliche from "bosun/compat/cliche";
      cliche(["hi"]);
      await (await cliche.toProgram({ routes: ["hi"] })).main();`,
    "lib/hi.js": 'module.exports = () => console.log("hi");',
  };
  expect(await run("main.mjs", "hi", { files })).toMatchObject({ code: 0, stdout: "hi\nhi\n" });
});

test.each([[[]], [{}], [{ root: ".", routes: [] }]])("cliche(%j) is refused", (config) => {
  expect(() => cliche(config)).toThrow('cliche() needs "routes", or a "root" to find commands in');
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
