import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hashPassword } from "bosun/daemon";
import ssh2 from "ssh2";
import { expect, test, vi } from "vitest";
import { eventually } from "../../plugins/workers/rig.js";
import { tool } from "../lifecycle/tool.js";
import { dial, logIn, openChannel, PASSWORD, reader, serveLab, sshClient, USERS } from "./support.js";

const { password } = USERS.ops;

async function serveUsers(users, more) {
  const onError = vi.fn();
  const served = await serveLab({ auth: { users }, onError, ...more });
  return { ...served, onError, as: (name) => logIn(served.server, name, { password: PASSWORD }) };
}

test.each([
  [{}, "operator"],
  [{ ok: true, role: "viewer" }, "viewer"],
  [{ id: 7, name: "Ann", admin: false, deleted: null, role: undefined }, "operator"],
  [{ role: "viewer", roles: ["billing"] }, "viewer"],
  [new (class User {})(), "operator"],
])("an auth function's answer %j admits", async (answer, role) => {
  const client = await logIn((await serveLab({ auth: () => answer })).server);
  expect(await client.say("whoami", "lab> ")).toContain(`admin as ${role}`);
});

test.each([
  [{ ok: false }],
  [[]],
  [[{ role: "admin" }]],
  [new Map()],
  [{ user: null }],
  [{ rows: [] }],
  [{ success: false, message: "no" }],
  [{ error: "bad password" }],
  [{ id: 7, isActive: 0 }],
  [{ id: 7, disabled: true }],
  [{ Role: "viewer" }],
  [{ roles: ["viewer"] }],
  [new Response("", { status: 401 })],
])("an auth function's answer %j does not", async (answer) => {
  const { server } = await serveLab({ auth: () => answer, onError() {} });
  expect(await dial(server.ports.telnet).say("a\nb", "wrong name or password")).not.toContain("lab>");
});

test("a doubtful account in the users file cannot log in, and its key is named", async () => {
  const { run, startDaemon, home } = tool();
  const users = {
    upper: { password, Role: "viewer" },
    plural: { password, roles: ["viewer"] },
    other: { password, privilege: "viewer" },
    off: { password, role: "viewer", disabled: true },
    noted: { password, comment: "on call" },
  };
  mkdirSync(join(home, ".local/state/lab"), { recursive: true });
  writeFileSync(join(home, ".local/state/lab/users.json"), JSON.stringify({ version: 1, users }));
  expect((await run(["daemon", "user", "list"])).stderr.trimEnd().split("\n")).toEqual([
    'warning: upper cannot log in: the user "upper" has the key "Role". Did you mean "role"?',
    'warning: plural cannot log in: the user "plural" has the key "roles". Did you mean "role"?',
    'warning: other cannot log in: the user "other" has no "role", and has the unknown key "privilege"',
    'warning: off cannot log in: the user "off" has "disabled" set to yes',
  ]);
  const { port } = (await startDaemon(["--telnet-port=0"])).telnet;
  await dial(port).say(`upper\n${PASSWORD}`, "wrong name or password");
  const client = dial(port);
  await client.say(`noted\n${PASSWORD}\nwhoami`, "noted as operator");
  await run(["daemon", "user", "remove", "noted"]);
  expect(await client.closed).toContain("% your account has been removed");
});

test("the very next command after a removal is refused", async () => {
  const users = { ...USERS };
  const client = await (await serveUsers(users)).as("ops");
  delete users.ops;
  client.stream.write("reboot\r\n");
  expect(await client.closed).not.toContain("REBOOTED");
});

test("a demotion stops the running command and the job, and holds for the next command", async () => {
  const users = { ...USERS };
  const { as, audit } = await serveUsers(users);
  const client = await as("ops");
  await client.say("wait &", "lab> ");
  await client.say("wait", "waiting");
  users.ops = { password, role: "viewer" };
  expect(await client.until("% stopped: your role was lowered")).toContain("% your role is now viewer");
  await client.say("reboot", '% "reboot" needs the role admin');
  await eventually(() =>
    expect(
      audit
        .filter(({ line }) => line === "wait")
        .map(({ exitCode }) => exitCode)
        .sort(),
    ).toEqual([1, 130]),
  );
});

test("losing the enable role takes it away", async () => {
  const users = { ...USERS };
  const client = await (await serveUsers(users)).as("sue");
  await client.say(`enable\r\n${PASSWORD}`, "lab# ");
  users.sue = { password, role: "viewer" };
  expect(await client.say("whoami", "sue as viewer\r\nlab> ")).toContain("your role is now viewer");
});

test("a new password ends the sessions of the old, but a function that hashes anew each time does not", async () => {
  const users = { ...USERS };
  const client = await (await serveUsers(users)).as("eve");
  users.eve = { role: "viewer", password: await hashPassword("new") };
  expect(await client.closed).toContain("its password or key has changed");

  const other = await (await serveUsers(async () => ({ password: await hashPassword(PASSWORD) }))).as("eve");
  expect(await other.say("whoami", "lab> ")).toContain("eve as operator");
});

test("removing a key ends an SSH connection that has no session, and the log has the key's fingerprint", async () => {
  const pair = ssh2.utils.generateKeyPairSync("ecdsa", { bits: 256 });
  const users = { ann: { keys: [pair.public], password } };
  const { server, audit } = await serveUsers(users, { ssh: {} });
  const client = await sshClient(server, { username: "ann", privateKey: pair.private });
  await reader(await openChannel(client, "exec", "whoami")).closed;
  const digest = createHash("sha256")
    .update(Buffer.from(pair.public.split(" ")[1], "base64"))
    .digest("base64");
  expect(audit[0]).toMatchObject({ event: "login", key: `SHA256:${digest.slice(0, -1)}` });
  users.ann = { password };
  await once(client, "error");
});

test("while accounts cannot be looked up, commands are refused and the session stays", async () => {
  let isDown = false;
  const { as, onError } = await serveUsers((name) =>
    isDown ? Promise.reject(new Error("no directory")) : USERS[name],
  );
  const client = await as("ops");
  isDown = true;
  expect(await client.say("reboot", "lab> ")).toBe(
    "% your account cannot be checked just now. Try again later\r\nlab> ",
  );
  expect(onError.mock.calls[0][0].message).toBe("no directory");
  isDown = false;
  expect(await client.say("reboot", "lab> ")).toContain("REBOOTED");
});

test("an auth function's grant can be checked again", async () => {
  let now = { role: "admin" };
  const client = await logIn((await serveLab({ auth: () => ({ ...now, recheck: () => now }) })).server);
  now = { role: "viewer" };
  await client.until("your role is now viewer");
  now = false;
  expect(await client.closed).toContain("your account has been removed");
});

test("a user who has every place makes way for others, down to an equal share", async () => {
  const { server } = await serveLab({ limits: { sessions: 4 } });
  const crowd = [];
  for (let count = 0; count < 4; count++) crowd.push(await logIn(server, "viewer"));
  const refusal = (user) => dial(server.ports.telnet).say(`${user}\n${user}`, "% too many sessions: the limit is 4");
  await refusal("viewer");
  await crowd[3].say("wait", "waiting");
  await logIn(server, "admin");
  expect(await crowd[2].closed).toContain("% this session has made way for another user's");
  await logIn(server, "admin");
  await refusal("admin");
  expect(await crowd[0].say("whoami", "lab> ")).toContain("viewer as viewer");
});

test("SSH connections that have logged in keep nobody else from doing so", async () => {
  const { server } = await serveLab({ ssh: {}, limits: { pendingLogins: 2 } });
  for (const _ of [1, 2]) await sshClient(server, { username: "viewer", password: "viewer" });
  expect(await reader(await openChannel(await sshClient(server), "exec", "whoami")).closed).toBe("admin as admin\n");
});
