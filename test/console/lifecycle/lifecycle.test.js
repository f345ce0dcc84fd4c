import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder, tempProject } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { dial, serveLab } from "../daemon/support.js";
import { LAB_DAEMON, tool } from "./tool.js";

const STATE = ".local/state/lab";

test("start returns once it is listening, status describes it, and stop waits for its end", async () => {
  const { run, startDaemon, home } = tool();
  const { pid, telnet } = await startDaemon(["--telnet-port", "0"]);
  await dial(telnet.port).until("Username: ");
  expect(JSON.parse((await run(["daemon", "status", "--json"])).stdout)).toMatchObject({
    running: true,
    pid,
    version: "2.0.0",
    telnet: { host: "127.0.0.1", port: telnet.port },
  });
  await run(["leak"]);
  expect(await run(["daemon", "stop"])).toMatchObject({ code: 0, stdout: "Stopped\n" });
  expect(["daemon.pid", "daemon.sock"].filter((file) => existsSync(join(home, STATE, file)))).toEqual([]);
  expect(await run(["daemon", "status"])).toMatchObject({ code: 3, stdout: "Not running\n", stderr: "" });
  expect(await run(["daemon", "stop"])).toMatchObject({ code: 0, stdout: "Not running\n" });
});

test("start fails with the real reason", async () => {
  const { run } = tool();
  const port = (await serveLab()).server.ports.telnet;
  expect(await run(["daemon", "start", "--telnet-port", String(port)])).toMatchObject({
    code: 1,
    stderr: `lab: cannot listen for telnet on 127.0.0.1:${port}: the port is in use (EADDRINUSE)\n`,
  });
  const crashed = await run(["daemon", "start"], { env: { BREAK_DAEMON: "1" } });
  expect(crashed.code).toBe(1);
  expect(crashed.stderr).toContain("the database is missing");
});

test("start refuses an account of the program's own that could never log in", async () => {
  expect(await tool().run(["daemon", "start"], { env: { LAB_PASSWORD: "plain" } })).toMatchObject({
    code: 1,
    stderr: 'lab: the password of the user "ops" is not a hash. Use await hashPassword("…")\n',
  });
});

test("start is not misled by a message that the program sends to its supervisor", async () => {
  expect(await tool().startDaemon([], { env: { LAB_READY: "1" } })).toMatchObject({ running: true, started: true });
});

test("racing starts leave one daemon", async () => {
  const { startDaemon } = tool();
  const all = await Promise.all([startDaemon(), startDaemon(), startDaemon()]);
  expect(all.filter(({ started }) => started)).toHaveLength(1);
  expect(new Set(all.map(({ pid }) => pid)).size).toBe(1);
});

test("what kill -9 leaves behind is recovered, and a reused pid is never signalled", async () => {
  const { run, start: startLab, startDaemon, home } = tool();
  const first = startLab(["daemon", "run"]);
  await first.until("Running");
  first.child.kill("SIGKILL");
  await first.ended;
  const bystander = start(process.execPath, ["-e", "process.stdin.pipe(process.stdout)"]);
  const pidFile = join(home, STATE, "daemon.pid");
  const stale = JSON.stringify({ ...JSON.parse(readFileSync(pidFile, "utf8")), pid: bystander.child.pid });

  writeFileSync(pidFile, stale);
  expect((await run(["daemon", "stop", "--force"])).stdout).toBe("Not running\n");
  expect((await run(["export"])).stdout).toBe("exported\n");
  writeFileSync(pidFile, stale);
  expect((await startDaemon()).started).toBe(true);
  bystander.child.stdin.write("alive");
  await bystander.until("alive");
});

test.each(["SIGTERM", "daemon stop"])(
  "run stays in the foreground, and on %s tells its operators and exits 0",
  async (how) => {
    if (how === "SIGTERM") skipOnWindows("signals");
    const { run, start: startLab, home } = tool();
    const { child, until, ended } = startLab(["daemon", "run"]);
    await until("Running");
    const operator = dial(join(home, STATE, "daemon.sock"));
    await operator.say("wait", "waiting");
    if (how === "SIGTERM") child.kill(how);
    else await run(["daemon", "stop"]);
    expect(await operator.closed).toMatch(/shutting down; this command has 0.1s to finish.*has stopped the command/s);
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  },
);

test("a home too deep for a socket still works", async () => {
  const deep = "deep/".repeat(20);
  const { run, startDaemon } = tool(LAB_DAEMON, join(tempFolder({ [`${deep}file`]: "" }), deep));
  const { pid } = await startDaemon();
  expect(JSON.parse((await run(["where"])).stdout).pid).toBe(pid);
  await run(["daemon", "stop"]);
});

test("an option of the program is not dropped in silence by start or attach", async () => {
  const project = tempProject({
    "main.mjs": `import { program, t } from "bosun";
      import { daemon } from "bosun/daemon";
      await program({ name: "acme", options: { profile: t.string() }, plugins: [daemon()] }).main();`,
  });
  const { run, startDaemon } = tool(join(project, "main.mjs"));
  await startDaemon();
  const warning =
    "warning: --profile does not hold for the commands that run in the daemon. Give it with each of them\n";
  expect((await run(["--profile=prod", "daemon", "start"])).stderr).toBe(warning);
  expect((await run(["--profile=prod", "attach"])).stderr).toBe(warning);
  expect((await run(["attach"])).stderr).toBe("");
});
