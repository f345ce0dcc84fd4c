import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { daemon } from "bosun/daemon";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { lab } from "../shell/lab.js";
import { run } from "../web/support.js";
import { tool } from "./tool.js";

const app = lab({ plugins: [daemon()] });
const STATE = ".local/state/lab";
const OLD_FILE = `{
  "version": 1,
  "users": {
    // On call this week
    "ann": { "role": "viewer", "keys": [] },
    "bob": { "role": "admin" }
  }
}`;

function users() {
  const home = tempFolder({ [`${STATE}/users.json`]: OLD_FILE });
  const user = (line) => invoke(app, `daemon user ${line}`, { env: { HOME: home }, cwd: home });
  return { home, user, read: (name) => readFileSync(join(home, STATE, name), "utf8") };
}

test("a daemon with --web-port takes a token as soon as it is made, and until it is revoked", async () => {
  const { home, user } = users();
  const { web } = await tool(undefined, home).startDaemon(["--web-port=0"]);
  const { stdout } = await user("token ann --label deploy");
  const whoami = () =>
    run(`http://127.0.0.1:${web.port}/`, { line: "whoami" }, { authorization: `Bearer ${stdout.trim()}` });
  expect((await whoami()).body.value).toBe("ann as viewer");
  expect((await user("token revoke ann deploy")).stdout).toBe("Revoked the token deploy of ann\n");
  expect((await whoami()).status).toBe(401);
});

test("an edit to a users file that was long unchanged holds at once, even if it keeps the size and the time", async () => {
  const { home, user, read } = users();
  const headers = { authorization: `Bearer ${(await user("token ann")).value.token}` };
  const path = join(home, STATE, "users.json");
  const write = (text) => {
    writeFileSync(path, text);
    utimesSync(path, 1, 1);
  };
  write(read("users.json"));
  const { web } = await tool(undefined, home).startDaemon(["--web-port=0"]);
  const who = async () => {
    const { status, body } = await run(`http://127.0.0.1:${web.port}/`, { line: "who" }, headers);
    return body.value?.[0].role ?? status;
  };
  expect(await who()).toBe("viewer");
  write(read("users.json").replace('"viewer"', '"admin" '));
  expect(await who()).toBe("admin");
  rmSync(path);
  expect(await who()).toBe(401);
});

test("a token is shown once, and neither the file, the list nor the audit log has it", async () => {
  const { user, read } = users();
  const { stdout, stderr } = await user("token add ann --label deploy --expires 90d");
  expect(stdout).toMatch(/^bosun_[\w-]{47}\n$/);
  expect(stderr).toContain("cannot be shown again");
  const list = await user("token list");
  expect(list.value).toMatchObject([{ user: "ann", label: "deploy", state: "valid" }]);
  expect(Math.round((new Date(list.value[0].expires) - new Date(list.value[0].created)) / 86_400_000)).toBe(90);
  expect(read("users.json") + read("audit.log") + list.stdout).not.toContain(stdout.slice(6, 30));
  expect(read("users.json")).toMatch(/On call this week.*"hash": "sha256:[0-9a-f]{64}"/s);
  expect(JSON.parse(read("audit.log"))).toMatchObject({
    event: "token-added",
    token: "deploy",
    account: { name: "ann" },
  });
});

test("a user may have only a token, which is named by its hash", async () => {
  const { user } = users();
  expect((await user("add ci --no-password --token")).stdout).toMatch(/^bosun_\S+\n$/);
  const [{ label }] = (await user("token list ci")).value;
  expect(label).toMatch(/^[0-9a-f]{8}$/);
  await user(`token revoke ci ${label}`);
  expect((await user("token list")).stderr).toBe("There are no tokens.\n");
});

test.each([
  ["token anne", 'there is no user "anne". Did you mean "ann"?'],
  ["token ann --label deploy", 'ann already has a token "deploy"'],
  ["token revoke ann deplyo", 'ann has no token "deplyo". Did you mean "deploy"?'],
  ["token revoke bob deploy", 'bob has no token "deploy"'],
])("%s is refused, and changes nothing", async (line, message) => {
  const { user, read } = users();
  await user("token ann --label deploy");
  const before = read("users.json");
  expect(await user(line)).toMatchObject({ stdout: "", stderr: expect.stringContaining(message) });
  expect(read("users.json")).toBe(before);
});
