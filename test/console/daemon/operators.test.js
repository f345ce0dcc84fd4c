import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { command, t } from "bosun";
import { expect, onTestFinished, test, vi } from "vitest";
import { modeOf, tempFolder } from "../../helpers/files.js";
import { deferred } from "../../helpers/promises.js";
import { dial, logIn, serveLab } from "./support.js";

test("the audit log is JSON lines of who ran what from where, with secrets masked", async () => {
  const audit = join(tempFolder(), "logs/audit.log");
  const { server } = await serveLab({ audit });
  const client = await logIn(server, "operator");
  const lines = [
    "login a password hush",
    "login a --password=hush",
    "echo http://me:hush@host/",
    "login a pasword hush",
    "lgoin a password hush",
    "reboot",
    'echo "a b"; fail 4',
  ];
  client.stream.end(`${lines.join("\n")}\n`);
  await client.closed;
  await server.close();

  const entries = readFileSync(audit, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ event }) => event !== "command-started");
  expect(entries[1]).toMatchObject({
    version: 1,
    user: "operator",
    role: "operator",
    channel: "telnet",
    address: "127.0.0.1",
    session: 1,
  });
  expect(entries.map(({ event, line, exitCode, error }) => [line ?? event, exitCode, error].join(" ").trim())).toEqual([
    "login",
    "login a password *** 0",
    "login a --password=*** 0",
    "echo http://me:***@host/ 0",
    "login *** *** *** 2 unexpected-word",
    "*** *** *** *** 2 unknown-command",
    "reboot 2 not-allowed",
    'echo "a b" 0',
    "fail 4 4 failed",
    "logout",
  ]);
  expect(modeOf(audit)).toBe(0o600);
});

test("a word that is no command is not audited, at the top or in a context, since it may be a password", async () => {
  const { server, audit } = await serveLab();
  const client = await logIn(server);
  client.stream.end("hunter2\n-hunter2\n--hunter2\nhelp hunter2\nshow\nhunter2\n");
  await client.closed;
  expect(audit.flatMap(({ line }) => line ?? [])).toEqual(["***", "***", "***", "***", "show", "show ***"]);
});

test("who lists the sessions, and kick ends one and aborts its command", async () => {
  const { server } = await serveLab();
  const viewer = await logIn(server, "viewer");
  await viewer.say("wait", "waiting\r\n");
  const admin = await logIn(server);
  expect(await admin.say("who", "lab> ")).toMatch(
    /1 {2}viewer +viewer +telnet +127\.0\.0\.1 .* running\r\n +2 {2}admin .* you/,
  );
  expect(await admin.say("kick 9", "lab> ")).toContain("% there is no session 9");
  expect(await admin.say("kick 1", "lab> ")).toContain("Ended session 1");
  expect(await viewer.closed).toContain("% admin has ended this session\r\n");
});

test("kick does not end the session that asks", async () => {
  const admin = await logIn((await serveLab()).server);
  expect(await admin.say("kick 1", "lab> ")).toContain("% session 1 is your own. Type exit");
  expect(await admin.say("whoami", "lab> ")).toContain("admin as admin");
});

test("terminal monitor shows the service's log as text, and redraws the half-typed line", async () => {
  const { server } = await serveLab();
  const client = await logIn(server, "viewer", { editor: true });
  server.log("unheard");
  expect(await client.say("terminal monitor", "lab> ")).not.toContain("unheard");
  client.stream.write("exp");
  await client.until("exp");
  server.log("disk \x1b[2J full");
  expect(await client.until("lab> exp")).toBe("\r\x1b[Jdisk \\u001b[2J full\r\nlab> exp");
  await client.say("\x15terminal monitor off; export", "exported");
  server.log("unheard");
  expect(await client.say("export", "exported")).not.toContain("unheard");
});

test("a command's log reaches the monitors of its role and above", async () => {
  const { server } = await serveLab({ commands: { note: command({ run: (_, ctx) => ctx.log.warn("noted") }) } });
  const [viewer, operator, admin] = [
    await logIn(server, "viewer"),
    await logIn(server, "operator"),
    await logIn(server),
  ];
  for (const client of [viewer, admin]) await client.say("terminal monitor", "lab> ");
  expect(await operator.say("note", "lab> ")).toBe("warning: noted\r\nlab> ");
  await admin.until("[operator] warn: noted");
  expect(await viewer.say("export", "exported")).not.toContain("noted");
});

test("closing stops accepting, tells the operators and lets a running command finish", async () => {
  const finish = deferred();
  const slow = command({ run: (_, ctx) => ctx.print("begun") ?? finish.promise });
  const { server } = await serveLab({ commands: { slow }, limits: { graceTime: 60_000 } });
  const [idle, busy] = [await logIn(server), await logIn(server)];
  await busy.say("slow\nexport", "begun\r\n");
  const closing = server.close();
  expect(await idle.closed).toBe("\r\n% the server is shutting down\r\n");
  await expect(logIn(server)).rejects.toThrow("closed without");
  await busy.until("this command has 60s to finish\r\n");
  finish.resolve("finished");
  expect(await busy.closed).toBe("finished\r\n");
  await closing;
});

test("a command that outlasts the grace period is stopped, and its cleanup runs", async () => {
  const cleaned = deferred();
  const stuck = command({ run: (_, ctx) => ctx.defer(cleaned.resolve) ?? ctx.print("begun") ?? new Promise(() => {}) });
  const { server } = await serveLab({ commands: { stuck }, limits: { graceTime: 20 } });
  const client = await logIn(server);
  await client.say("stuck", "begun");
  await Promise.all([server.close(), cleaned.promise]);
  expect(await client.closed).toContain("has stopped the command");
});

test("who shows the command of one's own role or a lower, masked, and a connection that is logging in", async () => {
  const hold = command({
    options: { key: t.string({ secret: true }) },
    run: (_, ctx) => ctx.print("held") ?? once(ctx.signal, "abort"),
  });
  const { server } = await serveLab({ commands: { hold } });
  await (await logIn(server, "operator")).say("hold key hush", "held");
  await dial(server.ports.telnet).until("Username: ");
  const rowsFor = async (user) =>
    JSON.parse((await (await logIn(server, user)).say("who --json", "lab> ")).slice(0, -5));
  expect(await rowsFor("admin")).toMatchObject([
    { user: "operator", command: "hold key ***", state: "running" },
    { user: "admin", state: "you" },
    { channel: "telnet", from: "127.0.0.1", state: "logging in" },
  ]);
  expect((await rowsFor("viewer"))[0]).not.toHaveProperty("command");
});

test("a user's history outlasts a reconnect, without its doubtful lines, and is no other user's", async () => {
  const { server } = await serveLab();
  const first = await logIn(server, "viewer");
  first.stream.end("echo kept\nhunter2\nlogin a password hush\n");
  await first.closed;
  expect(await (await logIn(server, "viewer")).say("history", "lab> ")).toBe("    1  echo kept\r\nlab> ");
  expect(await (await logIn(server, "admin")).say("history", "lab> ")).toBe("lab> ");
});

test("a monitor is not idle while lines flow, and is once they stop", async () => {
  const { server } = await serveLab({ limits: { idleTime: 60_000 } });
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const client = await logIn(server);
  await client.say("terminal monitor", "lab> ");
  for (const minute of [1, 2, 3]) {
    vi.advanceTimersByTime(40_000);
    server.log(`line ${minute}`);
    await client.until(`line ${minute}`);
  }
  vi.advanceTimersByTime(60_000);
  expect(await client.closed).toContain("closed after 60s without input");
});
