import { CommandError, group, program, t } from "bosun";
import { shell } from "bosun/shell";
import { taskCommands, tasks, write } from "bosun/tasks";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { contentsOf, tempFolder } from "../../helpers/files.js";
import { idle } from "../../project/tasks/support.js";

const work = tasks()
  .task("clean", { summary: "Remove the output" }, idle)
  .task("hello", ["clean"], ({ print, options }) => print(`hello ${options.get("who.name")}`))
  .task("ask", async ({ command, print }) => print(await command.ask.text("Name?")))
  .task("bad", () => Promise.reject(new Error("boom")))
  .task("refuse", () => Promise.reject(new CommandError("not today", { exitCode: 9 })))
  .register(
    "gen",
    (gen) => gen.task("default", () => write("a", "new")).register("sub", (sub) => sub.task("go", idle)),
    {
      summary: "Make files",
      aliases: ["g"],
    },
  );
const app = program({ name: "tool", commands: { task: group({ commands: taskCommands(work) }) } });

test("help lists tasks and generators", async () => {
  const { stdout } = await invoke(app, "task --help");
  expect(stdout).toMatch(/clean +Remove the output/);
  expect(stdout).toMatch(/gen.* +Make files/);
});

test("a task prints to its command's streams", async () => {
  const { stdout, stderr } = await invoke(app, "task hello --set who.name=a=b");
  expect(stdout).toBe("hello a=b\n");
  expect(stderr.replace(/in .*/g, "in …")).toBe(
    "clean: started\nclean: finished in …\nhello: started\nhello: finished in …\n",
  );
});

test("a failure is reported once, under its task's name, after one that was caught", async () => {
  const nested = tasks()
    .task("first", () => Promise.reject(new Error("caught")))
    .task("second", () => Promise.reject(new Error("boom")))
    .task("both", () => nested.build("first").catch(() => nested.build("second")));
  const { stderr } = await invoke(program({ name: "tool", commands: taskCommands(nested) }), "both --quiet");
  expect(stderr).toBe('tool: task "second" failed: boom\n');
});

test("runs at the same time share nothing", async () => {
  const runs = await Promise.all(["a", "b"].map((who) => invoke(app, `task hello --quiet --set who.name=${who}`)));
  expect(runs.map(({ stdout }) => stdout)).toEqual(["hello a\n", "hello b\n"]);
});

test("--json gives what ran", async () => {
  const { stdout } = await invoke(app, "task g sub go --json");
  expect(JSON.parse(stdout)).toEqual({ tasks: [{ task: "gen.sub:go", duration: expect.any(Number) }], files: [] });
});

test("a task can ask the operator", async () => {
  expect((await invoke(app, "task ask", { answers: ["Ada"] })).stdout).toBe("Ada\n");
});

test.each([
  ["bad", 1, 'tool: task "bad" failed: boom\n'],
  ["refuse", 9, "tool: not today\n"],
])("the failure of %s sets the exit code", async (name, code, stderr) => {
  expect(await invoke(app, `task ${name} --quiet`)).toMatchObject({ code, stderr });
});

test("tasks run in the shell", async () => {
  const tool = program({ name: "tool", commands: taskCommands(work), plugins: [shell()] });
  const { stdout } = await invoke(tool, "shell", { stdin: "hello --set who.name=a\nhello --set who.name=b\n" });
  expect(stdout).toBe("hello a\nhello b\n");
});

test("--set cannot reach a prototype", async () => {
  expect([(await invoke(app, "task hello --set __proto__.y=1")).code, {}.y]).toEqual([2, undefined]);
});

test.each([
  ["", undefined, 2, "", "edited"],
  ["", [false], 0, "skip      a\n", "edited"],
  ["", [true], 0, "overwrite a\n", "new"],
  ["--force", undefined, 0, "overwrite a\n", "new"],
  ["--dry-run", undefined, 0, "conflict  a\n", "edited"],
])("a generator meets a changed file, with %j and the answers %j", async (option, answers, code, stdout, text) => {
  const cwd = tempFolder({ a: "edited" });
  expect(await invoke(app, `task gen ${option}`, { cwd, answers })).toMatchObject({ code, stdout });
  expect(contentsOf(cwd)).toEqual({ a: text });
});

test("a program's own flag stands in for one that is omitted", async () => {
  const own = program({
    name: "own",
    options: { quiet: t.flag({ short: "q" }) },
    commands: taskCommands(work, { omit: ["quiet"] }),
  });
  expect(await invoke(own, "-q clean")).toMatchObject({ code: 0, stderr: "" });
});
