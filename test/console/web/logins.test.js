import { EventEmitter, once } from "node:events";
import { createToken, hashPassword } from "bosun/daemon";
import { expect, test, vi } from "vitest";
import { dial, PASSWORD, quickAuth, USERS } from "../daemon/support.js";
import { basic, cookieOf, run, send, serveWeb, terminal } from "./support.js";

const whoami = async (url, headers) => {
  const { status, body } = await send(`${url}run`, { body: { argv: ["whoami"] }, headers });
  return body.value ?? status;
};
const bearer = (token) => ({ authorization: `Bearer ${token}` });

test("without a login nothing runs, and the answer says how to log in", async () => {
  const { url, audit } = await serveWeb();
  const { status, headers } = await send(`${url}run`, { body: { line: "reboot" } });
  expect([status, headers["www-authenticate"]]).toEqual([
    401,
    'Basic realm="console", charset="UTF-8", Bearer realm="console"',
  ]);
  for (const authorization of ["Basic", "Basic !!!", "Basic Og==", "Bearer x", "Digest a=b"])
    expect(await whoami(url, { authorization })).toBe(401);
  await expect(terminal(url, { cookie: "bosun=x" })).rejects.toThrow("401");
  expect(audit).toEqual([]);
});

test('with auth "none" anyone has the highest role', async () => {
  expect(await whoami((await serveWeb({ auth: "none" })).url)).toBe("anonymous as admin");
});

test("Basic may be in UTF-8 or Latin-1, and follows a change to the account at once", async () => {
  const users = { ops: USERS.ops };
  const { url } = await serveWeb({ auth: { users } });
  const latin = { authorization: `basic ${Buffer.from(`ops:${PASSWORD}`, "latin1").toString("base64")}` };
  expect(await whoami(url, latin)).toBe("ops as admin");
  users.ops = { ...users.ops, role: "viewer" };
  expect(await whoami(url, latin)).toBe("ops as viewer");
  users.ops = { password: await hashPassword("a:b") };
  expect(await whoami(url, latin)).toBe(401);
  expect(await whoami(url, basic("ops", "a:b"))).toBe("ops as operator");
});

test("a right password is checked once for many requests, and again after any wrong one", async () => {
  const auth = vi.fn(quickAuth);
  const { url } = await serveWeb({ auth });
  await Promise.all(Array.from({ length: 10 }, () => whoami(url, basic("admin"))));
  expect(auth.mock.calls).toEqual([[{ user: "admin", password: "admin", channel: "web", address: "127.0.0.1" }]]);
  expect(await whoami(url, basic("admin", "guess"))).toBe(401);
  expect(await whoami(url, basic("admin"))).toBe("admin as admin");
  expect(auth).toHaveBeenCalledTimes(3);
});

test("wrong passwords and tokens are recorded, and share telnet's throttle", async () => {
  const { url, server, audit } = await serveWeb({ telnet: { port: 0 } });
  await whoami(url, basic("ann", "guess"));
  await whoami(url, bearer((await createToken("bob")).token));
  const { status, headers } = await send(`${url}login`, { body: { user: "cat", password: "guess" } });
  expect([status, headers["www-authenticate"], headers["set-cookie"]]).toEqual([401, undefined, undefined]);
  expect(audit).toMatchObject(["ann", "bob", "cat"].map((user) => ({ event: "login-failed", channel: "web", user })));
  const start = performance.now();
  await dial(server.ports.telnet).say("admin\r\nadmin", "lab> ");
  expect(performance.now() - start).toBeGreaterThan(240);
});

test("only so many logins may wait, and none for longer than loginTime", async () => {
  const auth = vi.fn(() => new Promise(() => {}));
  const { url } = await serveWeb({ auth, limits: { pendingLogins: 1, loginTime: 1000 } });
  const first = run(url, { line: "echo" });
  await vi.waitFor(() => expect(auth).toHaveBeenCalled(), { interval: 5 });
  expect((await run(url, { line: "echo" }, basic("viewer"))).body.error.message).toContain(
    "waiting to log in: the limit is 1",
  );
  expect(await first).toMatchObject({
    status: 503,
    body: { error: { message: "the login could not be checked in time" } },
  });
});

test("the cookie is HttpOnly and SameSite, and Secure for a page that is", async () => {
  const { url } = await serveWeb({ web: { port: 0, publicUrl: "https://shop.example" } });
  const cookie = async (headers) =>
    (await send(`${url}login`, { body: { user: "admin", password: "admin" }, headers })).headers["set-cookie"][0];
  expect(await cookie()).toMatch(/^bosun-\d+=[\w-]{43}; Max-Age=43200; HttpOnly; SameSite=Strict$/);
  expect(await cookie({ host: "shop.example", origin: "https://shop.example" })).toMatch(/^bosun=.*; Secure$/);
});

test("logging out ends the cookie and its terminals, and no other's", async () => {
  const { url } = await serveWeb();
  const [mine, other] = [await cookieOf(url), await cookieOf(url)];
  const shell = await terminal(url, mine);
  expect(await whoami(url, { cookie: `theme=dark; ${mine.cookie}` })).toBe("admin as admin");
  const { headers } = await send(`${url}login`, { method: "DELETE", headers: mine });
  expect(headers["set-cookie"][0]).toContain("=; Max-Age=0;");
  expect(await shell.closed).toContain("% you have logged out");
  expect([await whoami(url, mine), await whoami(url, other)]).toEqual([401, "admin as admin"]);
});

test("a terminal that is still being let in does not outlast a logout", async () => {
  const directory = new EventEmitter();
  let isSlow = false;
  const recheck = async () => {
    if (isSlow && directory.emit("asked")) await once(directory, "answer");
    return true;
  };
  const { url } = await serveWeb({ auth: () => ({ recheck }) });
  const cookie = await cookieOf(url);
  isSlow = true;
  const opening = terminal(url, cookie);
  await once(directory, "asked");
  await send(`${url}login`, { method: "DELETE", headers: cookie });
  directory.emit("answer");
  await expect(opening).rejects.toThrow("401");
});

test("a cookie expires at the server too, with its terminals", async () => {
  const { url } = await serveWeb({ limits: { cookieTime: 1000 } });
  const cookie = await cookieOf(url);
  expect(await (await terminal(url, cookie)).closed).toContain("% your login has expired");
  expect(await whoami(url, cookie)).toBe(401);
});

test("a cookie ends with its user, and does not come back with them", async () => {
  let isUser = true;
  const { url } = await serveWeb({ auth: () => ({ role: "admin", recheck: () => isUser }) });
  const cookie = await cookieOf(url);
  const shell = await terminal(url, cookie);
  isUser = false;
  expect(await shell.closed).toContain("your account has been removed");
  expect(await whoami(url, cookie)).toBe(401);
  isUser = true;
  expect(await whoami(url, cookie)).toBe(401);
});

test("while accounts cannot be read, a request is refused and its cookie is kept", async () => {
  let isDown = false;
  const { url, faults } = await serveWeb({
    auth: () => ({ recheck: async () => !isDown || Promise.reject(new Error("down")) }),
  });
  const cookie = await cookieOf(url);
  isDown = true;
  expect(await whoami(url, cookie)).toBe(503);
  expect(faults).toEqual(["an account could not be checked: down"]);
  isDown = false;
  expect(await whoami(url, cookie)).toBe("admin as operator");
});

test("a token has its user's role, until it expires or is taken away", async () => {
  const [live, old, others] = await Promise.all(["çi", "çi", "bob"].map(createToken));
  const tokens = [
    { hash: live.hash, label: "deploy" },
    { hash: old.hash, expires: "2020-01-01T00:00:00Z" },
    { hash: others.hash },
  ];
  const users = { çi: { role: "viewer", tokens }, bob: { tokens: 5 } };
  const { url, audit } = await serveWeb({ auth: { users } });
  expect(await whoami(url, bearer(live.token))).toBe("çi as viewer");
  expect(audit[0]).toMatchObject({ event: "login", user: "çi", token: "deploy" });
  for (const token of [old.token, others.token, live.hash]) expect(await whoami(url, bearer(token))).toBe(401);

  const waiting = run(url, { line: "wait" }, bearer(live.token));
  await vi.waitFor(() => expect(audit.at(-1).command).toBe("wait"));
  users.çi = { role: "viewer" };
  expect((await waiting).body.stderr).toContain("your token has ended");
});

test("the service's own sign-on names the user and the role, and may stand alone", async () => {
  const identify = ({ headers }) => headers["x-staff"] && { name: headers["x-staff"], role: "viewer" };
  const { url } = await serveWeb({ web: { port: 0, identify }, auth: undefined });
  expect(await whoami(url, { "x-staff": "ann" })).toBe("ann as viewer");
  await (await terminal(url, { "x-staff": "ann" })).say("enable", "this account has no higher role");
  expect(await whoami(url, basic("admin"))).toBe(401);
  expect((await send(`${url}login`)).body).toEqual({ program: "lab", takesPasswords: false, canLogOut: false });
});

test.each([
  [() => true, "web.identify must return { name, role }"],
  [() => ({ name: "ann", role: "root" }), 'has the role "root"'],
  [() => ({ name: "ann", disabled: true }), '"disabled" set to yes'],
  [() => Promise.reject(new Error("no directory")), "no directory"],
])("a doubtful sign-on lets nobody in, and is reported: %s", async (identify, message) => {
  const { url, faults } = await serveWeb({ web: { port: 0, identify } });
  expect(await whoami(url)).toBe(401);
  expect(faults).toEqual([expect.stringContaining(message)]);
});
