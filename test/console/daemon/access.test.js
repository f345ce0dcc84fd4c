import { hashPassword, serve } from "bosun/daemon";
import { expect, test, vi } from "vitest";
import { lab } from "../shell/lab.js";
import { dial, logIn, PASSWORD, serveLab, sshClient, USERS } from "./support.js";

const auth = { users: USERS };

test.each([
  [{ telnet: { port: 0 } }, 'telnet needs auth. To let anyone in on purpose, set auth: "none"'],
  [{ ssh: { port: 0 } }, "ssh needs auth"],
  [{ telnet: { port: 0, host: "0.0.0.0" }, auth }, "set telnet.allowPlaintextPasswords"],
  [{ telnet: { port: 0, host: "" }, auth }, "unencrypted"],
  [
    { telnet: { port: 0 }, auth: { users: { ops: { password: "plain" } } } },
    'the password of the user "ops" is not a hash',
  ],
  [{ telnet: { port: 0 }, auth: { users: { ops: { role: "root" } } } }, 'the role "root", which is not one of'],
  [
    { telnet: { port: 0 }, auth: { users: { ops: { keys: ['from="10.*" ssh-ed25519 AAAA'] } } } },
    "has options before its key",
  ],
  [{ telnet: { port: 0 }, auth, limits: { sesions: 1 } }, 'there is no limit "sesions"'],
  [{}, "needs a channel"],
])("an unsafe or wrong setting is refused at start: %#", async (options, message) => {
  await expect(serve(lab(), options)).rejects.toThrow(message);
});

test("a hash is salted scrypt, and names its parameters", async () => {
  const [one, two] = await Promise.all([hashPassword("same"), hashPassword("same")]);
  expect(one).toMatch(/^\$scrypt\$ln=14,r=8,p=5\$[\w+/]{22}\$[\w+/]{43}$/);
  expect(one).not.toBe(two);
});

test("a password logs in however its accents are composed", async () => {
  const client = await logIn((await serveLab({ auth })).server, "ops", { password: PASSWORD.normalize("NFD") });
  expect(await client.say("whoami", "lab> ")).toContain("ops as admin");
});

test("a wrong password and an unknown user get the same answer, three disconnect, and no command runs", async () => {
  const { server, audit } = await serveLab({ auth });
  const client = dial(server.ports.telnet);
  await client.until("Username: ");
  client.stream.write(`ops\nwrong\nnobody\n${PASSWORD}\nconstructor\n\nreboot\nreboot\n`);
  const refusal = "Password: % wrong name or password\r\n";
  expect(await client.closed).toBe(`${refusal}Username: ${refusal}Username: ${refusal}% too many failed attempts\r\n`);
  expect(audit.map(({ event, user }) => `${event} ${user}`)).toEqual(
    ["ops", "nobody", "constructor"].map((user) => `login-failed ${user}`),
  );
});

test("over SSH a wrong password is refused, and three disconnect", async () => {
  const { server, audit } = await serveLab({ ssh: {} });
  const guesses = ["a", "b", "c", "admin"].map((password) => ({ type: "password", username: "admin", password }));
  await expect(sshClient(server, { username: "admin", authHandler: guesses })).rejects.toThrow();
  expect(audit.map(({ event }) => event)).toEqual(["login-failed", "login-failed", "login-failed"]);
});

test.each([
  ["throws", () => Promise.reject(new Error("directory is down"))],
  ["returns an error", () => new Error("directory is down")],
  ["gives an unknown role", () => ({ role: "root" })],
])("an auth function that %s lets no one in", async (_, check) => {
  const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const client = dial((await serveLab({ auth: check })).server.ports.telnet);
  await client.say("a\nb", "% wrong name or password");
  expect(stderr.mock.calls.join()).toContain("a login was refused because of an error");
  stderr.mockRestore();
});

test('auth: "none" asks nothing', async () => {
  const client = dial((await serveLab({ auth: "none" })).server.ports.telnet);
  expect(await client.say("whoami", "as admin")).not.toContain("Username");
});

test("a command above one's role is absent from help and completion, and does not run", async () => {
  const client = await logIn((await serveLab()).server, "viewer", { editor: true });
  client.stream.write("?");
  expect(await client.until("Built in")).not.toMatch(/reboot|outside|shell/);
  await client.until("lab> ");
  expect(await client.say("reb\t", "lab> ")).toContain('% unknown command "reb"\r\n');
  for (const line of ["reboot", "help reboot", "show; reboot; end", "kick 1"]) {
    expect(await client.say(`${line}\r\nend; export`, "exported")).toContain("needs the role admin");
  }
});

test("enable asks for the password and changes role and prompt, and disable undoes it", async () => {
  const client = await logIn((await serveLab({ auth })).server, "sue", { password: PASSWORD });
  expect(await client.say("enable\nwrong", "lab> ")).toBe("Password: % wrong password\r\nlab> ");
  await client.say(`enable\n${PASSWORD}`, "lab# ");
  expect(await client.say("reboot", "lab# ")).toContain("REBOOTED");
  expect(await client.say("disable; reboot", "lab> ")).toContain("needs the role admin");
});

test("enable gives nothing to an account without a higher role", async () => {
  const client = await logIn((await serveLab()).server, "viewer");
  expect(await client.say("enable\nviewer", "lab> ")).toContain("% this account has no higher role");
});

test("three wrong passwords for enable end the session", async () => {
  const client = await logIn((await serveLab()).server);
  client.stream.write("enable\na\nenable\nb\nenable\nc\nexport\n");
  const text = await client.closed;
  expect(text).toContain("% too many wrong passwords");
  expect(text).not.toContain("exported");
});

test("a remote operator gets no file names and no external subcommands, unless the program allows it", async () => {
  const closed = await logIn((await serveLab()).server, "admin", { editor: true });
  expect(await closed.say("open LICEN\t", "lab> ")).toContain("opened LICEN\r");
  expect(await closed.say("outside", "lab> ")).toContain('"outside" is not open to remote operators');

  const { server } = await serveLab({ allow: { fileCompletion: true, externalCommands: true } });
  const open = await logIn(server, "admin", { editor: true });
  expect(await open.say("open LICEN\t", "lab> ")).toContain("opened LICENSE\r");
  expect(await open.say("outside x", "lab> ")).toContain("outside got x");
});
