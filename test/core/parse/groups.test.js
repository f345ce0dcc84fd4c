import { group, lazy, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo } from "./router.js";

const app = program({
  name: "app",
  options: { verbose: t.flag({ short: "v" }) },
  commands: {
    remote: group({
      options: { timeout: t.int({ default: 5 }) },
      run: () => "the group's own",
      commands: { branch: group({ commands: { list: echo() } }) },
    }),
    port: group({ args: { id: t.int() }, commands: { up: echo() } }),
    stash: group({ args: { message: t.string() }, run: ({ message }) => message, commands: { pop: echo() } }),
  },
});

test.each([
  "-v remote --timeout 9 branch list",
  "remote branch list --timeout 9 -v",
  "remote branch -v --timeout=9 list",
])("a command inherits the options of the groups above: %s", async (line) => {
  expect((await invoke(app, line)).value).toEqual({ verbose: true, timeout: 9 });
});

test("a group's option is unknown above the group", async () => {
  expect((await invoke(app, "--timeout 9 remote")).stderr).toBe('app: unknown option "--timeout"\n');
});

test("a group's handler runs only when no command is named", async () => {
  expect((await invoke(app, "remote")).value).toBe("the group's own");
  expect((await invoke(app, "remote branch list")).stdout).toBe("");
});

test("a group without a handler needs a command", async () => {
  expect(await invoke(app, "remote branch")).toMatchObject({
    code: 2,
    stderr: "app: incomplete command: expected list\n",
  });
});

test("a group's args stand before its command and reach it", async () => {
  expect((await invoke(app, "port 3 up")).value).toEqual({ verbose: false, id: 3 });
  expect((await invoke(app, "port up")).stderr).toBe("app: incomplete command: missing <id>\n");
});

test("the args of a group's handler are not asked of its commands", async () => {
  expect((await invoke(app, "stash pop")).code).toBe(0);
  expect((await invoke(app, ["stash", "--", "pop"])).value).toBe("pop");
});

test("after --, a default command gets even the name of a command", async () => {
  const commands = { remove: echo({ args: { file: t.path() } }), clean: echo() };
  const rm = program({ name: "rm", default: "remove", commands });
  expect((await invoke(rm, ["--", "clean"])).value).toEqual({ file: "clean" });
});

test("after --, a command still runs if the default has no args, even a lazy one", async () => {
  const list = echo({ options: { all: t.flag() } });
  const tool = program({ name: "tool", default: "status", commands: { status: lazy({ load: () => echo() }), list } });
  expect((await invoke(tool, ["--", "list"])).value).toEqual({ all: false });
});
