import { CommandError, program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const runWith = (run, options) => invoke(program({ name: "app", run }), "", options);
const fail = (message) => () => Promise.reject(new Error(message));

test("cleanup runs last to first, after the result is printed", async () => {
  const { stdout } = await runWith((_, { defer, print }) => {
    defer(() => print("first"));
    defer(() => new Promise(setImmediate).then(() => print("second")));
    return "result";
  });
  expect(stdout).toBe("result\nsecond\nfirst\n");
});

test("cleanup that fails fails the run, and stops no other", async () => {
  const result = await runWith((_, { defer, print }) => {
    defer(() => print("still ran"));
    defer(fail("cannot unlock"));
  });
  expect(result).toMatchObject({ code: 1, stdout: "still ran\n", stderr: "app: cannot unlock\n" });
});

test("cleanup runs after a failure, and does not hide it", async () => {
  const result = await runWith((_, { defer }) => {
    defer(fail("cannot unlock"));
    throw new CommandError("busy", { exitCode: 75 });
  });
  expect(result).toMatchObject({ code: 75, stderr: "warning: cleanup failed: cannot unlock\napp: busy\n" });
});

test("an abort reaches ctx.signal, and cleanup waits for the handler to stop", async () => {
  const controller = new AbortController();
  const run = async (_, { defer, print, signal }) => {
    defer(() => print("cleaned"));
    setImmediate(() => controller.abort());
    await new Promise((resolve) => signal.addEventListener("abort", () => setImmediate(resolve)));
    print("stopped");
    return "never shown";
  };
  expect(await runWith(run, { signal: controller.signal })).toMatchObject({
    code: 130,
    stdout: "stopped\ncleaned\n",
    stderr: "",
  });
});

test("a handler that ignores its signal is left behind", async () => {
  const controller = new AbortController();
  const run = (_, { defer, print }) => {
    defer(() => print("cleaned"));
    return new Promise(() => controller.abort());
  };
  expect(await runWith(run, { signal: controller.signal })).toMatchObject({ code: 130, stdout: "cleaned\n" });
});

test("no handler runs under a signal that has already aborted", async () => {
  expect(await runWith((_, ctx) => ctx.print("ran"), { signal: AbortSignal.abort() })).toMatchObject({
    code: 130,
    stdout: "",
  });
});
