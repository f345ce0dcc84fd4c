// Each private member that is used: first what it is relied on to do, then what happens if a release drops it.
import { Command } from "commander";
import { expect, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

test.each([
  ["_hidden", false, true, (root) => root.command("a", { hidden: true })],
  ["_actionHandler", null, expect.any(Function), (root) => root.action(() => {})],
  ["_executableHandler", false, true, (root) => root.command("a", "Another").commands[0]],
  ["_defaultCommandName", null, "a", (root) => root.command("a", { isDefault: true }).parent],
  ["_allowUnknownOption", false, true, (root) => root.allowUnknownOption()],
  ["_allowExcessArguments", false, true, (root) => root.allowExcessArguments()],
  ["_passThroughOptions", false, true, (root) => root.passThroughOptions()],
  ["_versionOptionName", undefined, "release", (root) => root.version("1", "--release")],
  ["_exitCallback", null, expect.any(Function), (root) => root.exitOverride()],
  ["_optionValues", {}, { a: "b" }, (root) => root.setOptionValue("a", "b")],
  ["_optionValueSources", {}, { a: "env" }, (root) => root.setOptionValueWithSource("a", "b", "env")],
])("commander keeps %s", (key, before, after, change) => {
  expect([new Command()[key], change(new Command())[key]]).toEqual([before, after]);
});

test("commander starts a git-style subcommand through _executeSubCommand", () => {
  const program = new Command().command("other", "Another");
  const calls = [];
  expect(program._executeSubCommand).toBeTypeOf("function");
  program._executeSubCommand = (child, words) => calls.push([child.name(), words]);
  program.parse(["other", "a"], { from: "user" });
  expect(calls).toEqual([["other", ["a"]]]);
});

test("Node emits exit again once process._exiting is put back", async () => {
  const source = `
    const seen = [process._exiting];
    process.on("exit", () => { seen.push(process._exiting); process._exiting = false; throw 0; });
    for (const code of [1, 2]) try { process.exit(code); } catch {}
    process.removeAllListeners("exit").exitCode = 0;
    console.log(seen);`;
  expect(await node(["-e", source])).toMatchObject({ code: 0, stdout: "[ false, true, true ]\n" });
});

/** Runs a program in a project whose copy of commander calls these members something else. */
function withRenamed(members, setup, args, input) {
  const source = `
    const Module = require("node:module");
    const { _compile } = Module.prototype;
    Module.prototype._compile = function (text, file, ...rest) {
      const renamed = file.includes(require("node:path").normalize("/commander/lib/")) ? text.replace(/\\b(${members})\\b/g, "$1Renamed") : text;
      return _compile.call(this, renamed, file, ...rest);
    };
    const { Command } = require("commander");
    const print = (...given) => console.log(given.at(-1).name(), given.at(-1).args.join(" "));
    const build = () => { const program = new Command("tool"); ${setup}; return program; };
    Promise.all([import("bosun/compat/from-commander"), import("bosun/shell")]).then(([{ fromCommander }, { shell }]) =>
      fromCommander(process.argv[2] === "shared" ? build() : build, { plugins: [shell()] }).main());`;
  const cwd = tempProject({ "tool.cjs": source, "other.cjs": 'console.log("started")' });
  addPackage(cwd, "commander");
  return node(["tool.cjs", ...args.split(" ")], { cwd, input });
}

const PASSING = 'program.enablePositionalOptions().command("go <file>").passThroughOptions().allowExcessArguments()';

test.each([
  ["_hidden", 'program.command("go", { hidden: true }).action(print)', "--help", expect.stringMatching(/\n +go\n/)],
  ["_actionHandler", 'program.command("go").action(print).command("on")', "go", "go \n"],
  [
    "_defaultCommandName",
    'program.command("go [a]", { isDefault: true }).option("-x").action(print)',
    "a -x",
    "go a\n",
  ],
  ["_allowUnknownOption", 'program.command("go [a]").allowUnknownOption().action(print)', "go -x", "go -x\n"],
  ["_passThroughOptions", `${PASSING}.action(print)`, "go a -x", "go a -x\n"],
  ["_allowExcessArguments", `${PASSING}.action(print)`, "go a -h", "go a -h\n"],
  ["_versionOptionName", 'program.version("1.2", "-r, --release").action(print)', "-r", "1.2\n"],
])("without %s, the program still runs", async (member, setup, args, stdout) => {
  expect(await withRenamed(member, setup, args)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test("without _exitCallback, an exit is known by its code", async () => {
  const setup = 'program.exitOverride().command("go").action(() => program.error("no", { exitCode: 5 }))';
  expect(await withRenamed("_exitCallback", setup, "go")).toMatchObject({ code: 5, stderr: "no\n" });
});

test.each([
  ["_executableHandler", "that command is another executable"],
  ["_executeSubCommand", "runs only from the command line"],
  ["_executableHandler|_executeSubCommand", "runs only from the command line"],
])("without %s, a git-style subcommand starts from the command line, and not from a shell", async (members, text) => {
  const setup =
    'program.argument("[file]").action(print).command("other", "Another", { executableFile: __dirname + "/other.cjs" })';
  expect((await withRenamed(members, setup, "other")).stdout).toBe("started\n");
  expect(await withRenamed(members, setup, "shell -k", '"other"\n')).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining(text),
  });
});

test.each(["_optionValues", "_optionValueSources"])("without %s, only a builder is accepted", async (member) => {
  const setup = 'program.command("go").action(print)';
  expect((await withRenamed(member, setup, "go")).stdout).toBe("go \n");
  expect((await withRenamed(member, setup, "shared")).stderr).toContain("Give it a function that makes a new one");
});

test("without process._exiting, an imported exit still ends only its command, and the rest is warned of", async () => {
  const source = `
    import { exit } from "node:process";
    import { fromCommander } from "bosun/compat/from-commander";
    import { invoke } from "bosun/testing";
    import { Command } from "commander";
    // As if the flag were elsewhere, and set for good: Node's own exit would now end the process at once.
    Object.defineProperty(process, "_exiting", { get: () => "elsewhere", set() {} });
    // Node drops ticks while it believes that it is exiting.
    process.nextTick = (...given) => queueMicrotask(() => given[0](...given.slice(1)));
    const app = fromCommander(() => new Command("tool").action(() => exit(4)));
    console.log((await invoke(app, [])).code, (await invoke(app, [])).code);`;
  const cwd = tempProject({ "host.js": source });
  addPackage(cwd, "commander");
  expect(await node(["host.js"], { cwd })).toMatchObject({
    code: 0,
    stdout: "4 4\n",
    stderr: expect.stringContaining("saved process.exit in a variable can end this process"),
  });
});
