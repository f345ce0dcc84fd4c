import { CommandError, program, UsageError } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const failWith = (error, env) => invoke(program({ name: "app", run: () => Promise.reject(error) }), "", { env });

test.each([
  [new Error("no route"), 1, "app: no route\n"],
  [new TypeError(""), 1, "app: TypeError\n"],
  [new AggregateError([new Error("one"), new Error("two")]), 1, "app: one; two\n"],
  ["plain text", 1, "app: plain text\n"],
  [undefined, 1, "app: undefined\n"],
  [new CommandError("busy", { exitCode: 75 }), 75, "app: busy\n"],
  [new CommandError("", { exitCode: 3 }), 3, ""],
  [new UsageError("no such table"), 2, "app: no such table\n"],
  [new Error("two\nlines \x1b[2J"), 1, "app: two\nlines \\u001b[2J\n"],
])("a handler's failure sets the exit code and prints no stack (%#)", async (error, code, stderr) => {
  expect(await failWith(error)).toMatchObject({ code, stdout: "", stderr });
});

test("BOSUN_DEBUG=1 adds the stack and the cause", async () => {
  const { stderr } = await failWith(new CommandError("no route", { cause: new Error("link down") }), {
    BOSUN_DEBUG: "1",
  });
  expect(stderr).toMatch(/^app: no route\n.*\n +at .*failures\.test\.js.*link down/s);
});

test("a result that cannot be shown is a failure", async () => {
  const loop = {};
  loop.self = loop;
  expect(await invoke(program({ name: "app", run: () => loop }), "--json")).toMatchObject({ code: 1, stdout: "" });
});
