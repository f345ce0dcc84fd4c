import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { run as runProgram } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { LAB_DAEMON, tool } from "./tool.js";

async function running(env) {
  const lab = tool();
  return { ...lab, ...(await lab.startDaemon([], { env })) };
}

test("a command runs in the daemon, with the caller's folder and declared variables, and separate outputs", async () => {
  const { run, pid } = await running({ LAB_ZONE: "daemon's", LAB_OTHER: "daemon's" });
  const cwd = tempFolder();
  const { stdout, stderr } = await run(["where"], {
    cwd,
    env: { LAB_ZONE: "mine", LAB_LISTED: "mine", LAB_OTHER: "mine" },
  });
  expect(JSON.parse(stdout)).toEqual({ pid, cwd, zone: "mine", listed: "mine", other: "daemon's" });
  expect(stderr).toBe("to stderr\n");
  expect(JSON.parse((await run(["where"])).stdout).zone).toBeUndefined();
});

test("exit codes and errors come back, and the run is audited", async () => {
  const { run, home } = await running();
  expect(await run(["fail", "9"])).toMatchObject({ code: 9, stdout: "", stderr: "lab: it failed\n" });
  await run(["login", "me", "password", "hush"]);
  const entries = readFileSync(join(home, ".local/state/lab/audit.log"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(entries.filter(({ line }) => line)).toMatchObject([
    { channel: "socket", line: "fail 9", exitCode: 9 },
    { line: "login me password ***", exitCode: 0 },
  ]);
});

test("a plugin learns the daemon's roles", async () => {
  expect((await (await running()).run(["roles"])).stdout).toBe("viewer,operator,admin\n");
});

test("a ? that ends a value stays in it, and an error follows --json", async () => {
  const { run } = await running();
  expect(await run(["fetch", "http://a/?"])).toMatchObject({ code: 0, stdout: "http://a/?\n" });
  expect((await run(["fail", "9", "--json"])).stderr).toBe('{"error":{"code":"failed","message":"it failed"}}\n');
});

test("a command that is stopped at the output limit says so once", async () => {
  const { code, stderr } = await (await running()).run(["flood"]);
  expect([code, stderr]).toEqual([1, "lab: stopped: more than 16384 KiB of output was waiting to be read\n"]);
});

test("stdin goes through whole, and is left alone by a command that does not read it", async () => {
  const { run, home } = await running();
  const input = "é\0\r\n".repeat(500_000);
  expect((await run(["copy"], { input })).stdout === input).toBe(true);
  skipOnWindows("sh");
  const line = '"$0" "$1" export; cat; "$0" "$1" numbers | head -1';
  expect(
    await runProgram("sh", ["-c", line, process.execPath, LAB_DAEMON], { input: "left\n", env: { HOME: home } }),
  ).toMatchObject({
    stdout: "exported\nleft\nn1\n",
    stderr: "",
  });
});

test("stdin goes through whole when it is read in large chunks, as on Windows", async () => {
  const { run } = await running();
  const env = { NODE_OPTIONS: "--import=data:text/javascript,process.stdin.unshift(Buffer.alloc(2e7,120))" };
  const { stdout, stderr } = await run(["copy"], { env, input: "end" });
  expect([stderr, stdout.length, stdout.slice(-4)]).toEqual(["", 20_000_003, "xend"]);
});

test("Ctrl-C reaches the command, whose cleanup runs, and the process ends by SIGINT", async () => {
  skipOnWindows("signals");
  const { child, until, ended } = (await running()).start(["wait"]);
  await until("waiting");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "waiting\ncleaned up\n" });
});

test("a question is asked on the caller's terminal", async () => {
  skipOnWindows("a pseudo-terminal");
  const { screen, run } = await running();
  const { until, type } = screen(["wipe"]);
  await until("Wipe? [Y/n]");
  type("n\r");
  expect(await until("kept")).toBe("Wipe? [Y/n] n\nkept");
  expect((await run(["wipe"])).stderr).toContain("Pass --yes");
});

test("a daemon that dies mid-command is an error, and the command does not run again here", async () => {
  const { start, pid } = await running();
  const { until, ended } = start(["wait"]);
  await until("waiting");
  process.kill(pid, "SIGKILL");
  expect(await ended).toMatchObject({
    code: 1,
    stdout: "waiting\n",
    stderr: "lab: lost the connection to the daemon\n",
  });
});

test("attach gives the full shell at a terminal, and runs a script without one", async () => {
  const { screen, run, pid } = await running();
  const { until, type, resize, ended, emulator } = screen(["attach"]);
  await until("lab>");
  type("whe\t\r");
  await until(`"pid":${pid}`);
  type("wait\r");
  await until("waiting");
  resize(80, 5);
  type("\x03");
  await until("cleaned up");
  type("numbers\r");
  await until("--More--");
  type("q");
  await until(/lab>$/);
  type("exit\r");
  expect((await ended).exitCode).toBe(0);
  expect(emulator.modes.bracketedPasteMode).toBe(false);
  expect(await run(["attach"], { input: "export\nfail 6\nexport\n" })).toMatchObject({
    code: 6,
    stdout: "exported\n",
    stderr: "lab: line 2: it failed\n",
  });
});

test("attach without a daemon says how to start one", async () => {
  expect(await tool().run(["attach"])).toMatchObject({
    code: 1,
    stderr: "lab: the daemon is not running. Start it with: lab daemon start\n",
  });
});

test("a command still runs in the daemon just after its socket has been deleted", async () => {
  const { run, pid, socket } = await running();
  rmSync(socket);
  expect(JSON.parse((await run(["where"])).stdout).pid).toBe(pid);
});

test("and if the socket cannot come back, that is said, and the command does not run here", async () => {
  skipOnWindows("signals");
  const { run, pid, socket } = await running();
  process.kill(pid, "SIGSTOP");
  rmSync(socket);
  expect(await run(["where"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: `lab: the daemon is running, as process ${pid}, but is not listening on ${socket}\n`,
  });
});
