import { chownSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { daemon } from "bosun/daemon";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { modeOf, tempFolder } from "../../helpers/files.js";
import { skipOnWindows } from "../../helpers/system.js";
import { dial } from "../daemon/support.js";
import { lab } from "../shell/lab.js";
import { tool } from "./tool.js";

const KEY = `ssh-ed25519 ${Buffer.concat([Buffer.from("\0\0\0\x0bssh-ed25519\0\0\0\x20"), Buffer.alloc(32, 7)]).toString("base64")} laptop`;
const app = lab({ plugins: [daemon()] });

function users(files) {
  const home = tempFolder(files);
  const run = (words, stdin) => invoke(app, ["daemon", "user", ...words], { env: { HOME: home }, cwd: home, stdin });
  return { run, file: join(home, ".local/state/lab/users.json") };
}

test("no one can log in until a user is added, which needs no restart, and nor does removing one", async () => {
  const { run, startDaemon } = tool();
  const { port } = (await startDaemon(["--telnet-port=0"])).telnet;
  await dial(port).say("ann\nsesame", "wrong name or password");
  expect((await run(["daemon", "user", "add", "ann"], { input: "sesame\r\n" })).stdout).toBe(
    "Added user ann with the role operator\n",
  );
  await dial(port).say("ann\nsesame\nwhoami", "ann as operator");
  await run(["daemon", "user", "remove", "ann"]);
  await dial(port).say("ann\nsesame", "wrong name or password");
});

test("the file keeps its owner when root changes it", async ({ skip }) => {
  skipOnWindows("another user");
  skip(process.getuid() !== 0, "root");
  const { run, file } = users();
  await run(["add", "ann"], "sesame");
  chownSync(file, 1234, 5678);
  await run(["remove", "ann"]);
  expect(statSync(file)).toMatchObject({ uid: 1234, gid: 5678 });
});

test("the file is private and versioned, and holds no password", async () => {
  const { run, file } = users();
  await run(["add", "ann", "--role", "viewer", "--enable-role", "admin", "--key", KEY], "sesame");
  expect(JSON.parse(readFileSync(file, "utf8"))).toEqual({
    version: 1,
    users: {
      ann: { role: "viewer", enableRole: "admin", password: expect.stringMatching(/^\$scrypt\$/), keys: [KEY] },
    },
  });
  expect((await run(["list"])).stdout).toBe(
    "NAME  ROLE    ENABLE ROLE  PASSWORD  KEYS\nann   viewer  admin        true         1\n",
  );
  expect(modeOf(file)).toBe(0o600);
});

test("at a terminal the password is asked for twice, unseen", async () => {
  const { until, type, ended, text } = tool().screen(["daemon", "user", "add", "ann"]);
  await until("Password:");
  type("one\r");
  await until("again:");
  type("two\r");
  expect((await ended).exitCode).toBe(2);
  expect(text()).toBe("Password:\nPassword again:\nlab: the passwords differ");
});

test("a key file is read as people save it", async () => {
  const { run } = users({ "id.pub": Buffer.from(`\ufeff# mine\r\n\r\n${KEY}\r\n`, "utf16le") });
  await run(["add", "ann", "--no-password", "--key", "id.pub"]);
  expect((await run(["list"])).value).toMatchObject([{ password: false, keys: 1 }]);
});

test.each([
  [["add", "ann"], "", "the password is empty"],
  [["add", "ann", "--no-password"], "", "a user needs a password or a key"],
  [["add", "ann", "--key", KEY.slice(0, 50)], "x", "is not a whole ed25519, RSA or ECDSA public key"],
  [["add", "ann", "--key", "id"], "x", "this is a private key"],
  [["add", "ann", "--key", "empty.pub"], "x", '"empty.pub" holds no key'],
  [["add", "ann"], "x".repeat(1025), "a password has at most 1024 bytes"],
  [["add", "a b"], "x", "is not a valid name (use up to 64 letters"],
  [["remove", "ann"], "", 'there is no user "ann"'],
])("%j is refused", async (words, stdin, message) => {
  const files = { id: "-----BEGIN OPENSSH PRIVATE KEY-----\n", "empty.pub": "# none yet\n" };
  const { code, stderr } = await users(files).run(words, stdin);
  expect(code).toBe(2);
  expect(stderr).toContain(message);
});

test("a user is replaced only on purpose, and a file that cannot be read is never overwritten", async () => {
  const { run, file } = users();
  const add = ["add", "ann", "--no-password", "--key", KEY];
  await run(add);
  expect((await run(add)).stderr).toContain("pass --replace");
  expect((await run([...add, "--replace"])).code).toBe(0);
  writeFileSync(file, '{ "version": 2 }');
  expect((await run(add)).stderr).toContain("its version is 2, and this release reads 1");
  expect(readFileSync(file, "utf8")).toBe('{ "version": 2 }');
});

test.each(["[]", "null", '{ "ann": "admin" }'])("a file whose users are %s is refused, and kept", async (accounts) => {
  const text = `{ "version": 1, "users": ${accounts} }`;
  const { run, file } = users({ ".local/state/lab/users.json": text });
  expect(await run(["add", "bob", "--no-password", "--key", KEY])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`cannot read ${file}: "users" is not an object of accounts`),
  });
  expect(readFileSync(file, "utf8")).toBe(text);
});

test("the list names an account that an edit by hand has spoiled", async () => {
  const file = JSON.stringify({ version: 1, users: { ann: { role: "Admin", keys: [KEY] }, bob: { keys: KEY } } });
  expect((await users({ ".local/state/lab/users.json": file }).run(["list"])).stderr).toBe(
    'warning: ann cannot log in: the user "ann" has the role "Admin", which is not one of viewer, operator, admin\n' +
      'warning: bob cannot log in: the keys of the user "bob" are not a list\n',
  );
});
