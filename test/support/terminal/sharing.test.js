import { beforeEach, describe, expect, test } from "vitest";
import { tool } from "../../console/lifecycle/tool.js";
import { skipOnWindows } from "../../helpers/system.js";
import { DESK, runIn } from "./support.js";

beforeEach(() => skipOnWindows("a pseudo-terminal"));

const BARS = "one \\[-+\\] +0% +0/4\ntwo \\[-+\\] +0% +0/4$";

async function expectLinesAboveBars({ shows }, pid) {
  for (const above of ["", "first\n", "first\nsecond\n"]) {
    await shows(new RegExp(`^${above}${BARS}`));
    process.kill(pid, "SIGUSR2");
  }
  expect(await shows(/done/)).toMatch(/^first\nsecond\ndone(\ndesk>)?$/);
}

describe.each(["a one-shot run", "the shell"])("in %s", (place) => {
  test.each(["console", "error", "context", "process"])("a line from %s stands above two bars", async (writer) => {
    const screen = await runIn(place, ["bars", writer]);
    await expectLinesAboveBars(screen, screen.pid);
  });

  test("half a line stays above a bar, and goes on where it left off", async () => {
    const { shows, pid } = await runIn(place, ["halves"]);
    await shows(/^one .*$/);
    process.kill(pid, "SIGUSR2");
    await shows(/^日本 {4}half,\none .*$/);
    process.kill(pid, "SIGUSR2");
    expect(await shows(/whole/)).toMatch(/^日本 {4}half, whole(\ndesk>)?$/);
  });

  test("a half-typed answer makes way for process.stdout", async () => {
    const { shows, type, pid } = await runIn(place, ["noisy"]);
    await shows(/Name:$/);
    type("an");
    await shows(/an$/);
    process.kill(pid, "SIGUSR2");
    await shows(/^news\nName: an$/);
  });
});

test.each(["a one-shot run", "attach"])("a daemon's console.log stands above two bars in %s", async (place) => {
  const { home, startDaemon } = tool(DESK);
  const { pid } = await startDaemon();
  await expectLinesAboveBars(await runIn(place, ["bars", "console"], { home }), pid);
});
