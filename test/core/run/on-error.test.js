import { CommandError, command, plugin, program, scope, t, UsageError } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const fail = () => Promise.reject(new Error("401"));
const commands = {
  fail: command({ run: fail }),
  tidy: command({ run: (_values, ctx) => ctx.defer(fail) }),
  guarded: command({ inherits: scope({ context: fail }) }),
  size: command({ options: { to: t.int() } }),
};
const loginError = (error, ctx) =>
  new CommandError(`${ctx.path} got ${error.message}`, { code: "auth", exitCode: 4, hint: "Run app login" });

test("a hint is a line of its own, and a field of the JSON", async () => {
  const run = () => Promise.reject(new UsageError("no project", { hint: "Pass --project\x1b[2J" }));
  const app = program({ name: "app", run });
  expect((await invoke(app, [])).stderr).toBe("app: no project\nhint: Pass --project\\u001b[2J\n");
  expect(JSON.parse((await invoke(app, "--json")).stderr).error).toEqual({
    code: "usage",
    message: "no project",
    hint: "Pass --project\x1b[2J",
  });
});

test.each(["fail", "tidy", "guarded"])("onError turns the failure of %s into another", async (name) => {
  expect(await invoke(program({ name: "app", commands, onError: loginError }), name)).toMatchObject({
    code: 4,
    stderr: `app: ${name} got 401\nhint: Run app login\n`,
  });
});

test.each(["nope", "size --to x", "size --to"])("it gets the mistake in %j", async (line) => {
  const onError = (error) => new UsageError(error.code, { hint: "See the manual" });
  expect((await invoke(program({ name: "app", commands, onError }), line)).stderr).toMatch(
    /^app: (unknown-command|invalid-value|missing-value)\nhint: See the manual\n$/,
  );
});

test("returning nothing keeps the failure, and throwing replaces it", async () => {
  expect((await invoke(program({ name: "app", commands, onError() {} }), "fail")).stderr).toBe("app: 401\n");
  const onError = () => Promise.reject(new Error("worse"));
  expect((await invoke(program({ name: "app", commands, onError }), "fail")).stderr).toBe("app: worse\n");
});

test("after hooks hear of the new failure", async () => {
  const plugins = [plugin({ name: "log", after: (ctx, { code }) => ctx.print(`ended ${code}`) })];
  expect((await invoke(program({ name: "app", commands, plugins, onError: loginError }), "fail")).stdout).toBe(
    "ended 4\n",
  );
});

test("an interrupt is not given to it", async () => {
  const app = program({ name: "app", commands, onError: loginError });
  expect(await invoke(app, "size", { signal: AbortSignal.abort() })).toMatchObject({ code: 130, stderr: "" });
});
