import { expect, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

// An await has an async id only while something tracks promises, which is what makes it dear.
const HOST = `
  import { executionAsyncId } from "node:async_hooks";
  import { readFile } from "node:fs/promises";
  import { setTimeout as sleep } from "node:timers/promises";
  import { fromCommander } from "bosun/compat/from-commander";
  import { invoke } from "bosun/testing";
  import { Command } from "commander";
  const isTracked = async () => {
    await null;
    const first = executionAsyncId();
    await null;
    return executionAsyncId() !== first;
  };
  const untilFree = async () => { while (await isTracked()) await sleep(20); };
  const run = (action) => invoke(fromCommander(() => new Command("tool").action(action)), []);
  const leave = async () => { await sleep(1); console.log("leaving"); process.exit(9); };
`;

function host(source) {
  const cwd = tempProject({ "host.js": HOST + source });
  addPackage(cwd, "commander");
  return node(["host.js"], { cwd });
}

test.each([
  ["prints", "() => console.log('hi')"],
  ["exits", "() => process.exit(3)"],
  ["reads a file", "() => readFile('host.js')"],
  ["clears its timer", "() => void clearInterval(globalThis.kept = setInterval(() => {}, 5))"],
])("after a run that %s, the host's awaits are free again", async (_, action) => {
  const source = `await run(${action}); await untilFree(); console.log((await run(() => process.exit(4))).code);`;
  expect(await host(source)).toMatchObject({ code: 0, stdout: "4\n", stderr: "" });
});

test.each([
  ["a timer", "setTimeout(() => leave().finally(done), 2500)"],
  ["a timer that keeps no process alive", "setTimeout(() => leave().finally(done), 2500).unref()"],
  ["a promise of the host's", "late.then(leave).finally(done)"],
])(
  "an exit that waits for %s does not end the host, which is free afterwards",
  async (_, leftover) => {
    const source = `
    const late = sleep(2500);
    const alive = setInterval(() => {}, 1000);
    await new Promise((done) => run(() => void ${leftover}));
    await untilFree();
    clearInterval(alive);
    console.log("alive");`;
    expect(await host(source)).toMatchObject({ code: 0, stdout: expect.stringMatching(/alive\n$/), stderr: "" });
  },
  20_000,
);

test("the host's own exit is a real one, while a run's work is left", async () => {
  const source = `
    await run(() => void setInterval(() => {}, 5));
    process.on("exit", (code) => console.log("exit", code));
    process.exit(6);`;
  expect(await host(source)).toMatchObject({ code: 6, stdout: "exit 6\n" });
});
