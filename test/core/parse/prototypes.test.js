import { program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo, router } from "./router.js";

test.each([
  ["--__proto__.y=1", 'unknown option "--__proto__.y"'],
  ["--__proto__", 'unknown option "--__proto__"'],
  ["--constructor", 'unknown option "--constructor"'],
  ["toString", 'unknown command "toString"'],
  ["__proto__", 'unknown command "__proto__"'],
])("%s is unknown like any other", async (word, message) => {
  expect(await invoke(router(), [word])).toMatchObject({ code: 2, stderr: `mytool: ${message}\n` });
  expect({}.y).toBeUndefined();
});

test("a program may use such a name itself", async () => {
  const app = program({ name: "app", commands: { toString: echo({ options: { constructor: t.string() } }) } });
  expect((await invoke(app, "toString")).value.constructor).toBeUndefined();
  expect((await invoke(app, "toString --constructor x")).value.constructor).toBe("x");
});
