import { readFileSync } from "node:fs";
import { join } from "node:path";
import pty from "@lydell/node-pty";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { endingsProject } from "./endings.js";

const SIGHUP = 1;
const SIGKILL = 9;

beforeEach(() => skipOnWindows("signals"));

/** Closes the program's terminal once it is ready. `line` is typed at its prompt first. */
async function hangUp(words, line, sign = "ready") {
  const cwd = endingsProject();
  const terminal = pty.spawn(process.execPath, ["app.js", ...words], {
    cwd,
    env: { TERM: "xterm", HOME: tempFolder(), DAEMON: "1" },
  });
  onTestFinished(() => terminal.kill("SIGKILL"));
  const ended = new Promise((resolve) => terminal.onExit(resolve));
  let shown = "";
  const until = (text) =>
    new Promise((resolve) =>
      terminal.onData((data) => {
        shown += data;
        if (shown.includes(text)) resolve();
      }),
    );
  if (line !== undefined) {
    await until("app>");
    terminal.write(`${line}\r`);
  }
  await until(sign);
  terminal.destroy();
  return { signal: (await ended).signal, log: readFileSync(join(cwd, "log"), "utf8") };
}

test.each([
  ["a handler that heeds its signal", ["watch"], undefined, undefined, "cleaned\n"],
  ["a cleanup that takes a while", ["slow"], undefined, undefined, "cleaning\ncleaned\n"],
  ["a cleanup that never ends", ["endless"], undefined, undefined, "cleaning\n"],
  ["a busy handler with no cleanup", ["bare"], undefined, undefined, ""],
  ["a question", ["ask"], undefined, "Sure?", "cleaned\n"],
  ["a script", ["shell", "watch.txt"], undefined, undefined, "cleaned\n"],
  ["an external subcommand", ["outside"], undefined, undefined, ""],
  ["a command in the shell", [], "slow", undefined, "cleaning\ncleaned\n"],
  ["the shell's prompt", [], "later", "still here", ""],
])("closing the terminal ends %s by SIGHUP", async (_, words, line, sign, log) => {
  expect(await hangUp(words, line, sign)).toEqual({ signal: SIGHUP, log });
});

test.each([
  ["in a one-shot run", ["busyLater"], undefined],
  ["in the shell", [], "busyLater"],
])("a handler that becomes busy %s does not outlive its terminal", async (_, words, line) => {
  expect(await hangUp(words, line)).toEqual({ signal: SIGKILL, log: "" });
});

test("a daemon in the foreground stops when its terminal closes, and Node does not abort", async () => {
  expect(await hangUp(["daemon", "run"], undefined, ".sock")).toEqual({ signal: 0, log: "" });
});

test("a second SIGHUP does not cut the cleanup short", async () => {
  const { child, until, ended } = start(process.execPath, ["app.js", "slow"], { cwd: endingsProject() });
  await until("ready");
  child.kill("SIGHUP");
  await until("cleaning");
  child.kill("SIGHUP");
  expect(await ended).toMatchObject({ signal: "SIGHUP", stdout: expect.stringContaining("cleaning\ncleaned\n") });
});

test("a program that listens for SIGHUP has it to itself", async () => {
  const { child, until, ended } = start(process.execPath, ["app.js", "reload"], { cwd: endingsProject() });
  await until("ready");
  child.kill("SIGHUP");
  expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining("reloaded\ncleaned\n") });
});
