import { program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { openChannel, reader, serveLab, sshClient } from "../../console/daemon/support.js";
import { tool } from "../../console/lifecycle/tool.js";
import { skipOnWindows } from "../../helpers/system.js";
import { DESK, openDesk, runIn } from "./support.js";

const env = { TERM: "dumb" };

test.each(["a one-shot run", "the shell", "attach"])("a dumb terminal has numbered choices in %s", async (place) => {
  skipOnWindows("a pseudo-terminal");
  const { home, startDaemon } = tool(DESK);
  if (place === "attach") await startDaemon();
  const { shows, type, bytes, ended } = await runIn(place, ["size"], { home, env });
  await shows(/Size:$/);
  type("1");
  await shows(/Size: 1$/);
  type("\x7f2\r");
  expect(await shows(/chose \w+/)).toMatch(/^ {2}1\) small\n {2}2\) large\nSize: 2\nchose large/);
  if (place !== "a one-shot run") type("help\rexit\r");
  await ended;
  expect(bytes()).not.toContain("\x1b");
});

test("a dumb terminal shows edits, and a long line a part at a time", async () => {
  const { until, type, bytes, cursor } = openDesk([], { env, columns: 30 });
  const shows = (keys, ending) => {
    type(keys);
    return until((text) => text.endsWith(ending));
  };
  await until(/desk>$/);
  await shows("one three", "\ndesk> one three");
  await shows("\x1bbtwo ", "\ndesk> one two three");
  await until(() => cursor().column === 14);
  await shows("\x0b\x17", "\ndesk> one");
  await shows("abcdefghijklmnopqrstuvwxyz", "\ndesk> one abcdefghijklmnopqrst\nuvwxyz");
  await shows("\x7f", "\nuvwxyz\n<e abcdefghijklmnopqrstuvwxy");
  await shows("\x15\x0c", "\ndesk>");
  expect(bytes()).not.toContain("\x1b");
});

test("an SSH terminal that says it is dumb gets no escape code, and a plain echo", async () => {
  const { server } = await serveLab({ ssh: {} });
  const { stream, until, say } = reader(
    await openChannel(await sshClient(server), "shell", { term: "dumb", rows: 50 }),
  );
  await until("lab> ");
  expect(await say("export", "lab> ")).toBe("export\r\nexported\r\nlab> ");
  expect(await say("survey\r\nme\r\npw", "Size [medium] ")).toContain("  1) small\r\n  2) medium\r\n  3) large\r\n");
  await say("3\r\n1", "lab> ");
  expect(await say("paint --help", "lab> ")).not.toContain("\x1b");
  stream.write("numbers\r");
  await until("--More-- ");
  stream.write("q");
  expect(await until("lab> ")).toBe("\r          \rlab> ");
});

test.each([
  [{ FORCE_COLOR: "1" }, true],
  [{ FORCE_COLOR: "" }, true],
  [{ FORCE_COLOR: "3", NO_COLOR: "1", NODE_DISABLE_COLORS: "1", TERM: "dumb" }, true],
  [{ FORCE_COLOR: "0" }, false],
  [{}, false],
])("in a pipe, %j makes colour %s", async (env, isColoured) => {
  const { stdout } = await invoke(program({ name: "app", run() {} }), "--help", { env });
  expect(stdout.includes("\x1b[1m")).toBe(isColoured);
});

test.each([
  [{}, "\x1b[31mdesk: \x1b[39mno\r\n"],
  [{ FORCE_COLOR: "0" }, "desk: no\r\n"],
  [{ FORCE_COLOR: "false" }, "desk: no\r\n"],
  [{ NODE_DISABLE_COLORS: "1" }, "desk: no\r\n"],
])("on a terminal, %j gives %j", async (env, sent) => {
  const { until, bytes } = openDesk(["fail"], { env });
  await until((text) => text === "desk: no" && bytes().endsWith("\n"));
  expect(bytes()).toBe(sent);
});

test("a forwarded run has its caller's colours, not the daemon's", async () => {
  const { home, run, startDaemon } = tool(DESK);
  await startDaemon([], { env: { FORCE_COLOR: "0" } });
  expect((await run(["fail"], { env: { FORCE_COLOR: "1" } })).stderr).toBe("\x1b[31mdesk: \x1b[39mno\n");
  const { until, bytes } = openDesk(["fail"], { home, env: { NODE_DISABLE_COLORS: "1" } });
  await until("desk: no");
  expect(bytes()).not.toContain("\x1b");
});

test("a daemon's own FORCE_COLOR does not reach its operators", async () => {
  vi.stubEnv("FORCE_COLOR", "1");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { server } = await serveLab({ ssh: {} });
  const { until, say } = reader(await openChannel(await sshClient(server), "shell", { term: "vt100" }));
  await until("lab> ");
  expect(await say("fail 3", "lab> ")).toBe("fail 3\r\n% it failed\r\nlab> ");
});
