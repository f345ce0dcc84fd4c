import { command, group, lazy, plugin, program, t } from "bosun";
import { completion } from "bosun/completion";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../../helpers/files.js";

const tool = (commands, more) => program({ name: "tool", commands, plugins: [completion()], ...more });
const offering = (complete) => tool({ use: command({ args: { name: t.string({ complete }) } }) });

/** The lines of the reply, without their prefix. */
async function ask(app, request, options) {
  const { stdout, stderr, code } = await invoke(app, ["completion", "answer", "1", ...request], options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return [...stdout.matchAll(/^bosun:(?:word|stem)\t(.*)$/gm)].map(([, row]) => row);
}

async function offers(app, line, options) {
  return (await ask(app, ["fish", line], options)).map((row) => row.split("\t")[0]);
}

test("only the lazy modules on the path are loaded", async () => {
  const loaded = [];
  const noted = (name, child) => lazy({ load: () => loaded.push(name) && child });
  const app = tool({
    route: noted("route", group({ commands: { add: noted("add", command({})) } })),
    arp: noted("arp", command({})),
  });
  expect(await offers(app, "tool route ")).toEqual(["add"]);
  expect(loaded).toEqual(["route"]);
});

test("no handler, type or hook of the program runs", async () => {
  const called = vi.fn();
  const app = program({
    name: "tool",
    plugins: [plugin({ name: "spy", config: called, before: called, after: called }), completion()],
    commands: { go: command({ args: { a: t.custom({ name: "a", parse: called }), b: t.choice(["x"]) }, run: called }) },
  });
  expect(await offers(app, "tool go 1 ")).toEqual(["x"]);
  expect(called).not.toHaveBeenCalled();
});

test("a program's required option is not needed to print a script or to complete", async () => {
  const app = tool({ go: command({}) }, { options: { shell: t.string({ required: true }) } });
  expect((await invoke(app, ["completion", "bash"])).stdout).toContain("complete -F _tool_complete tool\n");
  expect(await offers(app, "tool g")).toEqual(["go"]);
});

test("a program's own completion command wins", async () => {
  const app = tool({ completion: command({ run: () => "mine" }) });
  expect((await invoke(app, ["completion"])).stdout).toBe("mine\n");
});

test("the shells are offered, and the scripts' own command is not", async () => {
  expect(await offers(tool({}), "tool completion ")).toEqual(["bash", "zsh", "fish", "powershell"]);
});

test.each([
  [["completion"], "tool: incomplete command: expected bash, zsh, fish or powershell\n"],
  [["completion", "bsh"], 'tool: unknown command "bsh". Did you mean "bash"?\n'],
  [
    ["completion", "answer", "0", "bash", "tool "],
    "tool: this completion script is from another version of the program. Print it again\n",
  ],
])("%j is a usage error", async (argv, stderr) => {
  expect(await invoke(tool({}), argv)).toMatchObject({ code: 2, stdout: "", stderr });
});

test("a name that is not a plain word never reaches a script", async () => {
  const { code, stdout, stderr } = await invoke(tool({}, { name: "My Tool" }), ["completion", "zsh"]);
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toContain('the program\'s name, "My Tool", must be that of its executable');
});

test("a question mark at the cursor is not a call for help", async () => {
  const app = tool({ get: command({ args: { url: t.choice(["/a?b"]) } }) }, { keywords: true });
  expect(await offers(app, "tool get /a?")).toEqual(["/a?b"]);
});

test("a line with a mistake, and a module that fails to load, offer nothing", async () => {
  const app = tool({ broken: lazy({ load: () => Promise.reject(new Error("no")) }) });
  expect(await offers(app, "tool nonsense ")).toEqual([]);
  expect(await offers(app, "tool broken ")).toEqual([]);
});

test("repeats, values with control codes and values that argv would read as options are left out", async () => {
  const app = offering(() => ["ok", "ok", "two\nlines", "\x1b[2J", "--force"]);
  expect(await offers(app, "tool use ")).toEqual(["ok"]);
  expect(await offers(app, "tool use -- ")).toEqual(["ok", "--force"]);
});

test("a description stays on one line, with its control codes escaped", async () => {
  const app = offering(() => [{ value: "a", help: "one\n\ttwo\x1b" }]);
  expect(await ask(app, ["fish", "tool use "])).toEqual(["a\tone two\\u001b"]);
});

test.each([
  ["tool copy 'a b' ", "a b"],
  ['tool copy "a \\"b\\" \\c" ', 'a "b" \\c'],
  ["tool copy a\\ b \\\n ", "a b"],
  ["tool copy ~/$USER/'$USER' ", "/home/ops/ops/$USER"],
  ["tool copy $(ls -l (a b)) ", "$(ls -l (a b))"],
  ["A=1 tool 2>/dev/null copy a > log ", "a"],
])("a callback is given the earlier words of %j as the program would get them", async (line, from) => {
  const to = t.string({ complete: (_partial, { given }) => [given.from] });
  const app = tool({ copy: command({ args: { from: t.string(), to } }) });
  expect(await offers(app, line, { env: { HOME: "/home/ops", USER: "ops" } })).toEqual([from]);
});

test.each([
  ['"$', []],
  ["$H", []],
  ["!", []],
  ["~", []],
  ['"\\$(', ['\\$(reboot)"']],
  ["'$(", ["$(reboot)'"]],
])("bash is given no value that %s would make into an expansion", async (word, rows) => {
  const app = offering(() => ["$(reboot)", "$HOME", "!rm", "~root"]);
  expect(await ask(app, ["bash", `tool use ${word}`, word.replace(/^["']/, ""), "9"])).toEqual(rows);
});

test("the file of a redirection is completed as a path", async () => {
  const cwd = tempFolder({ "out.txt": "" });
  expect(await ask(tool({}), ["bash", "tool > o", "o", "9"], { cwd })).toEqual(["out.txt"]);
});

test("a callback that never answers is told to stop, and offers nothing", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  let seen;
  const app = offering((_partial, { signal }) => {
    seen = signal;
    vi.advanceTimersByTime(3000);
    return new Promise(() => {});
  });
  expect(await offers(app, "tool use ")).toEqual([]);
  expect(seen.aborted).toBe(true);
});

test("PowerShell gets quoted words, in ASCII", async () => {
  const app = offering(() => ["plain", { value: "it’s $(x)", help: "é" }]);
  expect(await ask(app, ["powershell", btoa("'tool' 'use' ''")])).toEqual([
    '{"inserted":"plain","shown":"plain","help":"plain"}',
    `{"inserted":"'it\\u2019\\u2019s $(x)'","shown":"it\\u2019s $(x)","help":"\\u00e9"}`,
  ]);
});
