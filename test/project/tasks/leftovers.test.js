import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyBosun, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

// Promises have ids only while a hook is on, which is what makes an await dear.
const PRELUDE = `import { executionAsyncId } from "node:async_hooks";
  import { execFile } from "node:child_process";
  import { setTimeout as sleep } from "node:timers/promises";
  import { copy, tasks, write } from "bosun/tasks";
  async function untilCheap() {
    do await sleep(20); while (executionAsyncId() !== 0);
  }`;

async function runScript(script, flags = []) {
  const cwd = tempProject({ "app.js": PRELUDE + script, "in/a": "a", kept: "old" });
  if (script.includes("./other/")) copyBosun(join(cwd, "other"));
  return { cwd, ...(await node([...flags, "app.js"], { cwd })) };
}

test.each(["{}", "{ dryRun: true }"])("awaits are cheap again after each build with %s", async (options) => {
  const { stdout } = await runScript(`const app = tasks().task("default", () => copy("in", "out").then(() => sleep(1)));
    for (const round of [1, 2]) {
      await app.build("default", ${options});
      await untilCheap();
      console.log(round);
    }`);
  expect(stdout).toBe("1\n2\n");
});

test("after a child process, awaits are cheap once it is collected", async () => {
  const script = `await tasks().build(() => execFile(process.execPath, ["-v"]));
    setInterval(gc, 50).unref();
    await untilCheap();
    console.log("cheap");`;
  expect((await runScript(script, ["--expose-gc"])).stdout).toBe("cheap\n");
});

// Each waits through several of the runner's looks for leftovers, which is the only way to give it the chance to err.
test.each([
  ["a timer", 'setTimeout(() => write("late", "x"), 700)'],
  ["a chain of awaits", '(async () => { for (let n = 0; n < 7; n++) await sleep(100); await write("late", "x"); })()'],
  ["a promise of the host", 'host.then(() => write("late", "x"))'],
  ["a child", 'execFile(process.execPath, ["-e", "setTimeout(() => {}, 700)"], () => write("late", "x"))'],
])("%s that a dry run leaves behind writes nothing", async (_, leftover) => {
  const script = `const host = sleep(700);
    setInterval(gc, 50).unref();
    const onEvent = (event) => event.type === "file" && console.log(event.action);
    await tasks().build(() => void ${leftover}, { dryRun: true, onEvent });`;
  const { cwd, stdout } = await runScript(script, ["--expose-gc"]);
  expect([stdout, existsSync(join(cwd, "late"))]).toEqual(["create\n", false]);
});

test("what a generator of another copy leaves behind stays guarded", async () => {
  const { cwd, stdout } = await runScript(`await tasks().build(() => {});
    await untilCheap();
    const other = await import("./other/node_modules/bosun/dist/tasks.mjs");
    const late = () => sleep(700).then(() => write("kept", "new")).catch((error) => console.log(error.code));
    await other.tasks().register("g", (g) => g.task("default", () => void late())).build("g");`);
  expect([stdout, readFileSync(join(cwd, "kept"), "utf8")]).toEqual(["conflict\n", "old"]);
});
