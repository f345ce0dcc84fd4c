import { expect, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

const TOOL = `
  import { fromCommander } from "bosun/compat/from-commander";
  import { shell } from "bosun/shell";
  import { Command } from "commander";
  const program = new Command("tool");
  const lint = process.env.LINT ? program.command("lint", { isDefault: process.env.LINT === "default" }) : program;
  lint.argument("[files...]").option("-q").action((files, options) => console.log(files, options));
  await fromCommander(program, { plugins: [shell()] }).main();`;

function tool(line, { files, env, input } = {}) {
  const cwd = tempProject({ "tool.js": TOOL, ...files });
  addPackage(cwd, "commander");
  return node(["tool.js", ...line.split(" ")], { cwd, env, input });
}

const FOLDER = { "shell/a.md": "" };

test.each([
  ["the root", {}],
  ["the default command", { LINT: "default" }],
])("a folder named as a plugin's command is an arg of %s", async (_, env) => {
  expect(await tool("shell -q", { files: FOLDER, env })).toMatchObject({
    code: 0,
    stdout: "[ 'shell' ] { q: true }\n",
    stderr: "",
  });
});

test("with no such folder, the plugin says that it has taken the word", async () => {
  expect(await tool("shell", { input: "a\n" })).toMatchObject({
    stdout: "[ 'a' ] {}\n",
    stderr: 'tool: running the command "shell". To give that word as an arg, type: tool -- shell\n',
  });
});

test.each([{}, { LINT: "default" }])("after --, the word is an arg: %o", async (env) => {
  expect(await tool("-- shell", { env })).toMatchObject({ stdout: "[ 'shell' ] {}\n", stderr: "" });
});

test("where no arg may come first, the word is the plugin's", async () => {
  expect(await tool("shell", { files: FOLDER, env: { LINT: "named" }, input: "lint a\n" })).toMatchObject({
    stdout: "[ 'a' ] {}\n",
    stderr: "",
  });
});
