import { readFileSync, renameSync, rmSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { command } from "bosun";
import { expect, test, vi } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { deferred } from "../../helpers/promises.js";
import { testWith } from "../../helpers/system.js";
import { tool } from "../lifecycle/tool.js";
import { logIn, serveLab } from "./support.js";

const recordsIn = (file) =>
  readFileSync(file, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
const summary = (records) => records.map(({ event, command, line }) => `${event} ${command ?? line ?? ""}`.trim());

test("a command has a record of its start once its values are accepted, with secrets masked", async () => {
  const { server, audit } = await serveLab();
  const client = await logIn(server, "viewer");
  for (const line of ["login a password hush", "paint hush", "help reboot", "help paint"])
    await client.say(line, "lab> ");
  expect(summary(audit)).toEqual([
    "login",
    "command-started login a password ***",
    "command login a password ***",
    "command paint hush",
    "command help reboot",
    "command help paint",
  ]);
  expect(audit[1]).toMatchObject({ version: 1, user: "viewer", role: "viewer", channel: "telnet", session: 1 });
});

test("the log follows a rename, a deletion, and a removal of its folder", async () => {
  const folder = join(tempFolder(), "logs");
  const audit = join(folder, "audit.log");
  const client = await logIn((await serveLab({ audit })).server);
  renameSync(audit, `${audit}.1`);
  await client.say("echo one", "lab> ");
  expect(summary(recordsIn(`${audit}.1`))).toEqual(["login"]);
  expect(summary(recordsIn(audit))).toEqual(["command-started echo one", "command echo one"]);
  for (const [path, line] of [
    [audit, "echo two"],
    [folder, "echo three"],
  ]) {
    rmSync(path, { recursive: true });
    await client.say(line, "lab> ");
    expect(summary(recordsIn(audit))).toEqual([`command-started ${line}`, `command ${line}`]);
  }
});

test("a record is not glued to the half line that a crash has left", async () => {
  const audit = join(tempFolder({ "audit.log": '{"version":1,"ti' }), "audit.log");
  await logIn((await serveLab({ audit })).server);
  expect(JSON.parse(readFileSync(audit, "utf8").split("\n")[1]).event).toBe("login");
});

test("close() waits for an audit function", async () => {
  const stored = [];
  const [asked, gate] = [deferred(), deferred()];
  const audit = async ({ event }) => {
    if (event === "logout") asked.resolve();
    await gate.promise;
    stored.push(event);
  };
  const { server } = await serveLab({ audit });
  await logIn(server);
  const closed = server.close().then(() => [...stored]);
  await asked.promise;
  for (let turn = 0; turn < 20; turn++) await nextTurn();
  gate.resolve();
  expect(await closed).toEqual(["login", "logout"]);
});

test("what an audit function logs goes to the service, and a record that it fails to store to onError", async () => {
  const onError = vi.fn();
  const audit = ({ event }) => {
    console.info("");
    if (event === "command-started") throw new Error("no database");
  };
  const client = await logIn((await serveLab({ audit, onError })).server);
  expect(await client.say("echo a", "lab> ")).toBe("a\r\nlab> ");
  expect(onError.mock.calls[0][1].what).toMatch(/^cannot write the audit log: .*"command":"echo a"/);
});

async function expectRefusal(audit) {
  const run = vi.fn();
  const settings = { audit, auditRequired: true, onError() {}, commands: { act: command({ run }) } };
  const client = await logIn((await serveLab(settings)).server);
  for (const line of ["act", "act &"])
    expect(await client.say(line, "lab> ")).toBe("% the audit log cannot be written, so no command may run\r\nlab> ");
  expect(run).not.toHaveBeenCalled();
  client.stream.write("exit\r\n");
  await client.closed;
}

test("with auditRequired, a command that the function cannot record does not run", () =>
  expectRefusal(() => Promise.reject(new Error("no database"))));

testWith("/dev/full", "test -c /dev/full")("nor does one that the disk has no room for", () =>
  expectRefusal("/dev/full"),
);

test("changes to users are recorded, without their passwords", async () => {
  const { run, home } = tool();
  await run(["daemon", "user", "add", "ann"], { input: "sesame\n" });
  await run(["daemon", "user", "add", "ann", "--role=admin", "--replace"], { input: "sesame\n" });
  await run(["daemon", "user", "remove", "bob"]);
  await run(["daemon", "user", "remove", "ann"]);
  const by = { version: 1, time: expect.any(String), user: userInfo().username, channel: "socket", address: "local" };
  expect(recordsIn(join(home, ".local/state/lab/audit.log"))).toEqual([
    { ...by, event: "user-added", account: { name: "ann", role: "operator", keys: [] } },
    { ...by, event: "user-replaced", account: { name: "ann", role: "admin", keys: [] } },
    { ...by, event: "user-removed", account: { name: "ann", role: "admin", keys: [] } },
  ]);
});

test("a record that an audit function never answers for goes to onError", async () => {
  const failures = [];
  const onError = (_, { what }) => failures.push(what);
  const { server } = await serveLab({ audit: () => new Promise(() => {}), onError });
  await logIn(server);
  await server.close();
  expect(failures[0]).toMatch(/^cannot write the audit log: \{"version":1,.*"event":"login"/);
});
