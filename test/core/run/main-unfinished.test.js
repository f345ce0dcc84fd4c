import { expect, test } from "vitest";
import { node } from "../../helpers/process.js";
import { endingsProject } from "./endings.js";

const run = (words, options, after) => node(words.split(" "), { cwd: endingsProject(after), ...options });
const NEVER = "never finished: it waits for a promise that nothing is left to settle";

test.each([
  ["app.js stuck", "cleaned\n", 'command "stuck"'],
  ["app.cjs stuck", "cleaned\n", 'command "stuck"'],
  ["app.js stuckHook", "cleaned\n", 'command "stuckHook"'],
  ["app.cjs stuckModule", "", 'command "stuckModule"'],
  ["app.js stuckCleanup", "cleaned\n", 'the cleanup of command "stuckCleanup"'],
])("%s says what never finished, cleans up and exits 1", async (words, stdout, what) => {
  expect(await run(words)).toEqual({ code: 1, signal: null, stdout, stderr: `app: ${what} ${NEVER}\n` });
});

test("under --json that has the code never-finished", async () => {
  expect(JSON.parse((await run("app.js stuck --json")).stderr)).toEqual({
    error: { code: "never-finished", message: `command "stuck" ${NEVER}` },
  });
});

test("a script names the line that never finished", async () => {
  expect(await run("app.js shell", { input: "\nstuck\nlater\n" })).toMatchObject({
    code: 1,
    stdout: "cleaned\n",
    stderr: `app: line 2: command "stuck" ${NEVER}\n`,
  });
});

test("a run that a beforeExit listener wakes goes on", async () => {
  expect(await run("app.js revived")).toMatchObject({ code: 0, stdout: "woken\ncleaned\n", stderr: "" });
});

test.each(["crash", "disguised", "rejected"])("an uncaught error is shown, cleans up and exits 1: %s", async (name) => {
  const { code, stdout, stderr } = await run(`app.js ${name}`, {}, "process.exit(0)");
  expect([code, stdout.replace("printed\n", "")]).toEqual([1, "cleaned\n"]);
  expect(stderr).toMatch(/^app: uncaught error: a real bug\nError: a real bug\n +at .*app\.js/);
});

test("under --json an uncaught error is JSON", async () => {
  expect(JSON.parse((await run("app.js crash --json")).stderr).error).toMatchObject({
    code: "uncaught",
    message: "uncaught error: a real bug",
  });
});

test('an error whose code is "interrupted" is a crash after the run too', async () => {
  expect(await run("app.js disguised", { env: { LATE: "1" } })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a real bug"),
  });
});

test("a program's own uncaughtException listener decides alone", async () => {
  expect(await run("app.js caught")).toMatchObject({ code: 0, stdout: "heard a real bug\ncleaned\n", stderr: "" });
});
