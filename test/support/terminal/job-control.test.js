import { beforeEach, describe, expect, test } from "vitest";
import { tool } from "../../console/lifecycle/tool.js";
import { skipOnWindows } from "../../helpers/system.js";
import { DESK, runInBash } from "./support.js";

beforeEach(() => skipOnWindows("a pseudo-terminal"));

/** Stops the job by a signal or by Ctrl-Z, and brings it back. Resolves once the screen ends with `ending` again. */
async function stopAndGoOn({ job, type, until, emulator }, how, ending) {
  if (how === "Ctrl-Z") type("\x1a");
  else process.kill(job, how);
  await until(/Stopped.*\n\$$/);
  type("fg\r");
  await until(new RegExp(`\\$ fg\nsh -c .*\n${ending}$`));
  expect(emulator.modes.bracketedPasteMode).toBe(true);
}

async function expectNoEcho(screen, how) {
  await screen.until(/Secret:$/);
  await stopAndGoOn(screen, how, "Secret:");
  screen.type("hush\r");
  expect(await screen.until("got 68757368")).not.toContain("hush");
}

async function expectEditor(screen, how) {
  await screen.until(/desk>$/);
  screen.type("sec");
  await screen.until(/desk> sec$/);
  await stopAndGoOn(screen, how, "desk> sec");
  screen.type("\t");
  await screen.until(/desk> secret$/);
  screen.type("\r");
  await expectNoEcho(screen, how);
}

describe.each(["SIGTSTP", "SIGSTOP", "Ctrl-Z"])("after %s and fg", (how) => {
  test("a one-shot password is not echoed", async () => {
    await expectNoEcho(await runInBash("secret"), how);
  });

  test("a menu is drawn again, once", async () => {
    const screen = await runInBash("size");
    await screen.until(/large$/);
    await stopAndGoOn(screen, how, "Size .*\n> small\n  large");
    screen.type("\x1b[B\r");
    await screen.until(/\$ fg\nsh -c .*\nSize large\nchose large\n\$$/);
  });
});

describe.each(["SIGTSTP", "SIGSTOP"])("after %s and fg", (how) => {
  test("the shell has its line and its editor back", async () => {
    await expectEditor(await runInBash(""), how);
  });

  test("so does attach", async () => {
    const { home, startDaemon } = tool(DESK);
    await startDaemon();
    await expectEditor(await runInBash("attach", { home }), how);
  });
});

test("Ctrl-Z suspends a forwarded run's question", async () => {
  const { home, startDaemon } = tool(DESK);
  await startDaemon();
  await expectNoEcho(await runInBash("secret", { home }), "Ctrl-Z");
});

test("bars that go on after Ctrl-Z erase nothing that bash has written", async () => {
  const { until, type } = await runInBash("bars console");
  await until(/two .*$/);
  type("\x1a");
  await until(/Stopped.*\n\$$/);
  type("fg\r");
  await until(/\$ fg\nsh -c .*\none .*\ntwo .*$/);
});

test("a child that has the shell's terminal still has it after Ctrl-Z and fg", async () => {
  const { until, type } = await runInBash("");
  await until(/desk>$/);
  type(`sh -c 'echo ready; read line; echo "got $line"'\r`);
  await until(/ready$/);
  type("\x1a");
  await until(/Stopped.*\n\$$/);
  type("fg\r");
  await until(/\$ fg\nsh -c .*$/);
  type("abc\r");
  await until(/\ngot abc\ndesk>$/);
});
