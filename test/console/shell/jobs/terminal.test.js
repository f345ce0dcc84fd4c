import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../../helpers/files.js";
import { openScreen } from "../../../helpers/screen.js";
import { envFor, MAIN } from "../../../plugins/workers/rig.js";

async function openShell() {
  const cwd = tempFolder();
  const screen = openScreen(process.execPath, [MAIN], { cwd, rows: 60, env: envFor("thread", { graceTime: 200 }) });
  await screen.until(/app>$/);
  const enter = (keys, ending) => {
    screen.type(keys);
    return screen.until((text) => text.endsWith(ending));
  };
  return { ...screen, enter, gate: join(cwd, "gate") };
}

test("the notice of a job's end leaves a half-typed line whole", async () => {
  const { enter, gate } = await openShell();
  await enter(`gated ${gate} &\r`, `[1] started: gated ${gate}\napp>`);
  await enter("sum 4", "app> sum 4");
  writeFileSync(gate, "");
  await enter("", `[1] done: gated ${gate}\napp> sum 4`);
  expect(await enter("2\r", "Sum: 42\napp>")).toContain("app> sum 42\n");
});

test("Ctrl-C stops the waiting and not the job, which a cancel then ends even in a busy loop", async () => {
  const { enter } = await openShell();
  await enter("spin &\r", "[1] started: spin\napp>");
  await enter("jobs wait 1\r", ".");
  await enter("\x03", "^C\napp>");
  expect(await enter("jobs cancel 1\r", "app> jobs cancel 1\n[1] cancelled: spin\napp>")).not.toContain("already");
});

test("leaving with a job running warns once, and then cancels it", async () => {
  const { enter, ended, text, type } = await openShell();
  await enter("spin &\r", "[1] started: spin\napp>");
  await enter("exit\r", "% a job is still running. Exit again to cancel it\napp>");
  type("\x04");
  expect((await ended).exitCode).toBe(0);
  expect(text()).toMatch(/\n\[1\] cancelled: spin$/);
});

test("a time limit takes an open question off the screen", async () => {
  const { enter } = await openShell();
  await enter("timed-interview\r", "% stopped at its time limit of 0.5s\napp>");
  expect(await enter("sum 1\r", "Sum: 1\napp>")).toContain("Name?");
});
