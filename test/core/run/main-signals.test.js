import { beforeEach, expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";
import { skipOnWindows } from "../../helpers/system.js";

const SOURCE = `
import { setTimeout as sleep } from "node:timers/promises";
import { command, program } from "bosun";

const waiting = (cleanup, wait) => command({
  async run(_, ctx) {
    ctx.defer(() => cleanup(ctx));
    const work = wait(ctx);
    ctx.print("ready");
    await work;
  },
});
const clean = (ctx) => ctx.print("cleaned");
const watch = ({ signal }) => sleep(60_000, undefined, { signal });
await program({
  name: "app",
  commands: {
    watch: waiting(clean, watch),
    deaf: waiting(clean, () => sleep(60_000)),
    stubborn: waiting(clean, ({ signal }) => sleep(60_000, signal)),
    stuck: waiting((ctx) => (ctx.print("cleaning"), sleep(60_000)), watch),
    busy: command({ run(_, ctx) { ctx.print("ready"); for (const end = Date.now() + 60_000; Date.now() < end; ); } }),
  },
}).main();
`;

beforeEach(() => skipOnWindows("signals"));

async function ready(name) {
  const running = start(process.execPath, ["app.js", name], { cwd: tempProject({ "app.js": SOURCE }) });
  await running.until("ready");
  return running;
}

test.each([
  ["SIGINT", { code: null, signal: "SIGINT" }],
  ["SIGTERM", { code: 143, signal: null }],
])("%s aborts ctx.signal, runs cleanup and then ends the process", async (signal, ending) => {
  const { child, ended } = await ready("watch");
  child.kill(signal);
  expect(await ended).toEqual({ ...ending, stdout: "ready\ncleaned\n", stderr: "" });
});

test("Ctrl-C at a terminal runs cleanup and ends the process by SIGINT", async () => {
  const screen = openScreen(process.execPath, ["app.js", "watch"], { cwd: tempProject({ "app.js": SOURCE }) });
  await screen.until("ready");
  screen.type("\x03");
  await screen.until("cleaned");
  expect((await screen.ended).signal).toBe(2);
});

test("a second Ctrl-C ends the process in the middle of its cleanup", async () => {
  const { child, ended, until } = await ready("stuck");
  child.kill("SIGINT");
  await until("cleaning");
  child.kill("SIGINT");
  expect((await ended).signal).toBe("SIGINT");
});

test.each(["deaf", "stubborn"])("a %s handler is ended with the process, after cleanup", async (name) => {
  const { child, ended } = await ready(name);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "ready\ncleaned\n" });
});

test("a synchronous loop ends at the first Ctrl-C", async () => {
  const { child, ended } = await ready("busy");
  child.kill("SIGINT");
  expect((await ended).signal).toBe("SIGINT");
});
