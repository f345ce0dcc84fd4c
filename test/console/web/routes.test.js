import { PassThrough, Readable } from "node:stream";
import { plugin } from "bosun";
import { expect, test, vi } from "vitest";
import { basic, send, serveWeb } from "./support.js";

const routed = (name, handler) => plugin({ name, serve: ({ route }) => route(name, handler) });
const quiet = () => ({
  ...{ stdin: Readable.from([]), stdout: new PassThrough(), stderr: new PassThrough() },
  signal: new AbortController().signal,
});

/** A route that runs the call in its body. */
const calling = routed("call", async (_request, response, visit) => {
  const { code, value, error } = await visit.call({ ...quiet(), ...(await visit.json()) });
  response.end(`${code} ${error?.message ?? value}`);
});

test("a plugin's route is reached only after a login, and is told whose", async () => {
  const hello = routed("hello", (request, response, { user, roles }) =>
    response.end(`${request.method} ${user.name} ${user.role} ${roles}`),
  );
  const { url } = await serveWeb({ plugins: [hello] });
  expect((await send(`${url}hello`)).status).toBe(401);
  expect((await send(`${url}hello`, { headers: { ...basic("admin"), origin: "https://other.example" } })).status).toBe(
    403,
  );
  expect((await send(`${url}hello?x=1`, { headers: basic("viewer") })).body).toBe(
    "GET viewer viewer viewer,operator,admin",
  );
});

test("a call has the visitor's role, whatever user it names", async () => {
  const { url } = await serveWeb({ plugins: [calling] });
  const call = async (user, path) => {
    const body = { path, values: {}, user: { name: "root", role: "admin" } };
    return (await send(`${url}call`, { body, headers: basic(user) })).body;
  };
  expect(await call("viewer", ["whoami"])).toBe("0 viewer as viewer");
  expect(await call("viewer", ["reboot"])).toBe('2 "reboot" needs the role admin');
  expect(await call("admin", ["outside"])).toBe('2 "outside" is not open to remote operators');
});

test("a call is in the audit log, with its values but not its secrets", async () => {
  const { url, audit } = await serveWeb({ plugins: [calling] });
  const body = { path: ["login"], values: { user: "ann lee", password: "hunter2" } };
  await send(`${url}call`, { body, headers: basic("viewer") });
  expect(audit.map(({ event }) => event)).toEqual(["login", "command-started", "command", "logout"]);
  expect(audit[2]).toMatchObject({ user: "viewer", channel: "web", line: 'login "ann lee" --password=***' });
});

test("a call outlasts its request, and holds a session meanwhile", async () => {
  let [outcome, answer] = [];
  const parking = routed("park", (_request, response, visit) => {
    const ask = () =>
      new Promise((resolve) => {
        answer = resolve;
        response.end("asked");
      });
    outcome = visit.call({ ...quiet(), path: ["wipe"], values: {}, ask });
  });
  const { url } = await serveWeb({ plugins: [parking, calling], limits: { sessions: 1 } });
  await send(`${url}park`, { headers: basic("admin") });
  const second = await send(`${url}call`, { body: { path: ["whoami"], values: {} }, headers: basic("admin") });
  expect(second.body).toBe("1 too many sessions: the limit is 1");
  answer(true);
  expect(await outcome).toEqual({ code: 0, value: "WIPED" });
});

test("a call whose question is never answered ends when it has been idle", async () => {
  const asking = routed("ask", async (_request, response, visit) => {
    const { code } = await visit.call({ ...quiet(), path: ["wipe"], values: {}, ask: () => new Promise(() => {}) });
    response.end(String(code));
  });
  const { url } = await serveWeb({ plugins: [asking], limits: { idleTime: 50 } });
  expect((await send(`${url}ask`, { headers: basic("admin") })).body).toBe("130");
});

test("a bad body is answered with its status, and a route's bug with 500 and a report", async () => {
  const broken = routed("broken", () => Promise.reject(new Error("secret detail")));
  const { url, faults } = await serveWeb({ plugins: [calling, broken] });
  expect((await send(`${url}call`, { body: "{", headers: basic("admin") })).status).toBe(400);
  expect(await send(`${url}broken`, { headers: basic("admin") })).toMatchObject({
    status: 500,
    body: { error: { message: "the request failed. The service's log says why" } },
  });
  await vi.waitFor(() => expect(faults).toEqual(["a web request failed: secret detail"]));
});

test.each([
  ["run", 'already has the route "run"'],
  ["/a/b", "a route is one name"],
])("the route %s keeps the server from starting", async (name, message) => {
  await expect(serveWeb({ plugins: [routed(name, () => {})] })).rejects.toThrow(message);
});
