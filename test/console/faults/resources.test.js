import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { skipOnWindows, testWith } from "../../helpers/system.js";
import { eventually } from "../../plugins/workers/rig.js";
import { dial } from "../daemon/support.js";
import { projectWith, startService } from "./rig.js";

const recordsIn = (file) =>
  readFileSync(file, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

testWith("/dev/full", "test -c /dev/full")("a full disk under the audit log and stderr ends nothing", async () => {
  const service = await startService({ before: "exec 2>/dev/full", settings: { audit: "/dev/full" } });
  await dial(service.ports.telnet).say("viewer\r\nwrong", "wrong name or password");
  await (await service.logIn()).say("bug; stray rejection\r\nstray rejection", "uncaught error");
  await service.expectAlive();
});

test("nor does a stderr whose reader has gone", async () => {
  const service = await startService();
  service.child.stderr.destroy();
  const client = await service.logIn();
  for (const _ of [1, 2, 3]) await client.run("bug");
  await service.expectAlive();
});

test("what is first used while descriptors have run out works then, or once there are some again", async () => {
  skipOnWindows("resource limits");
  const service = await startService({ before: "ulimit -n 256" });
  const client = await service.logIn("admin");
  expect(await service.get("/starve")).toBe("EMFILE");
  expect(await client.run("records 2 | include \\\\d.*item")).toBe(" 0  item\n 1  item\n");
  expect(await client.run("who")).toContain("telnet");
  expect(await client.run("help ping")).toContain("Usage: ping");
  expect(await client.run("jobs")).toBe("");
  expect(await client.run("later")).toContain("short of file descriptors. Try again later");
  expect(await client.run("thread")).toContain("% the worker thread could not start");
  await service.get("/feed");
  expect(await client.run("later; thread")).toBe("loaded\nworked\n");
  await service.expectAlive();
});

test("a deploy may remove the package from under a running console", async () => {
  const cwd = projectWith();
  const service = await startService({ cwd });
  rmSync(join(cwd, "node_modules"), { recursive: true });
  const client = await service.logIn("admin");
  expect(await client.run("records 1 | include i.em; help ping")).toMatch(/^ 0 {2}item\nUsage: ping/);
  expect(await client.run("ping &")).toContain("[1] started");
  await service.expectAlive();
});

test("tail holds only what it keeps, at a small heap", async () => {
  const service = await startService({ flags: ["--max-old-space-size=96"] });
  expect(await (await service.logIn()).run("log 200 | include ERROR | tail 10000 | count")).toBe("3200\n");
  await service.expectAlive();
});

test("and it keeps no more than its limit in bytes", async () => {
  const service = await startService({ flags: ["--max-old-space-size=96"] });
  expect(await (await service.logIn()).run("log 200 | exclude ERROR | tail 100000 | count")).toBe(
    "% tail keeps at most 16 MiB, so these are only the last 2048 lines\n",
  );
  await service.expectAlive();
});

test("a million records are rendered in pieces, at a heap that holds little more than them", async () => {
  const service = await startService({ flags: ["--max-old-space-size=128"] });
  const client = await service.logIn();
  expect(await client.run("records 1000000 | head 3")).toBe("    ID  NAME\n     0  item\n     1  item\n");
  expect(await client.run("records 200000 | tail 1")).toBe("199999  item\n");
  await service.expectAlive();
});

test("after kill -9 the audit log has the command that was running, and the next start goes on from there", async () => {
  const first = await startService({ settings: { audit: "audit.log" } });
  await (await first.logIn()).say("hold", "holding");
  first.child.kill("SIGKILL");
  await first.ended;
  const second = await startService({ settings: { audit: "audit.log" }, cwd: first.cwd });
  await second.expectAlive();
  expect(recordsIn(join(first.cwd, "audit.log")).map(({ event, command, line }) => [event, command ?? line])).toEqual([
    ["login", undefined],
    ["command-started", "hold"],
    ["login", undefined],
    ["command-started", "ping"],
    ["command", "ping"],
  ]);
});

test("a write that is cut short leaves no half record, and none is lost once there is room", async () => {
  skipOnWindows("resource limits");
  // Two blocks of 512 bytes hold five records, and part of the sixth.
  const service = await startService({ before: "ulimit -f 2", settings: { audit: "audit.log", ssh: null } });
  const log = join(service.cwd, "audit.log");
  await (await service.logIn()).run("ping; ping; ping; ping");
  await service.until("cannot write the audit log");
  const before = recordsIn(log);
  rmSync(log);
  await eventually(() => expect(before.length + recordsIn(log).length).toBe(9));
  await service.expectAlive();
});

test("a socket that is deleted is made again", async () => {
  const service = await startService();
  const socket = join(service.cwd, "console.sock");
  for (const _ of [1, 2]) {
    rmSync(socket);
    await eventually(() => expect(existsSync(socket)).toBe(true));
    expect(await node([CLI, "attach", socket], { input: "ping\n" })).toMatchObject({ code: 0, stdout: "pong\n" });
  }
  await service.expectAlive();
});
