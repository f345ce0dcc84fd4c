import { createServer } from "node:http";
import { join } from "node:path";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StreamableHTTPClientTransport as OlderTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { command, t } from "bosun";
import { serve } from "bosun/daemon";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { quickAuth } from "../../console/daemon/support.js";
import { basic, send } from "../../console/web/support.js";
import { tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { deferred } from "../../helpers/promises.js";
import { accept, createClient, projectWith, replying, texts, toolkit } from "./connect.js";

const whoami = command({ mcp: true, run: (_values, ctx) => ctx.user });
const confirm = command({ mcp: true, run: (_values, { ask }) => ask.confirm("Sure?") });
const wipe = command({ mcp: true, role: "admin", options: { key: t.string({ secret: true }) }, run: () => "wiped" });

async function serveTools(commands, { settings, limits, ...more } = {}) {
  const audit = [];
  const options = { web: { port: 0 }, auth: quickAuth, audit: (entry) => audit.push(entry), ...more };
  const server = await serve(toolkit(commands, {}, settings), { ...options, limits: { graceTime: 0, ...limits } });
  onTestFinished(() => server.close());
  return { server, audit, url: `http://127.0.0.1:${server.ports.web}/mcp` };
}

async function visit(url, user, options) {
  const made = createClient(options);
  const Transport = options.era === "older" ? OlderTransport : StreamableHTTPClientTransport;
  const transport = new Transport(new URL(url), { requestInit: { headers: basic(user) } });
  onTestFinished(() => made.client.close());
  await made.client.connect(transport);
  return made;
}

function hanging() {
  const [started, cleaned] = [deferred(), deferred()];
  const run = (_values, { defer }) => new Promise(() => started.resolve(defer(cleaned.resolve)));
  return { hang: command({ mcp: true, run }), started: started.promise, cleaned: cleaned.promise };
}

describe.each(["older", "current"])("a client that is %s", (era) => {
  test("has the tools of its user's role, and runs them as that user", async () => {
    const { url } = await serveTools({ whoami, wipe });
    const [viewer, admin] = [await visit(url, "viewer", { era }), await visit(url, "admin", { era })];
    expect([await viewer.names(), await admin.names()]).toEqual([["whoami"], ["whoami", "wipe"]]);
    expect((await viewer.call("whoami")).structuredContent).toEqual({ name: "viewer", role: "viewer" });
    await expect(viewer.call("wipe")).rejects.toThrow('unknown tool "wipe"');
  });

  test("is asked questions, by a command that runs once", async () => {
    const run = vi.fn(async (_values, { ask }) => [await ask.text("One?"), await ask.text("Two?")]);
    const { url } = await serveTools({ go: command({ mcp: true, run }) });
    const { call } = await visit(url, "viewer", { era, onForm: ({ message }) => accept(message) });
    expect(texts(await call("go"))).toEqual(['["One?","Two?"]']);
    expect(run).toHaveBeenCalledTimes(1);
  });

  test("hears progress while the command runs, and gets what it printed", async () => {
    const heard = deferred();
    const run = (_values, ctx) => {
      console.log("copying");
      ctx.spinner("Connecting");
      return heard.promise;
    };
    const { url } = await serveTools({ go: command({ mcp: true, run }) });
    const { call } = await visit(url, "viewer", { era });
    const result = await call("go", {}, { onprogress: ({ message }) => heard.resolve(message) });
    expect(result.structuredContent).toEqual({ result: "Connecting", _printed: { stdout: "copying" } });
  });

  test.each([
    ["cancels", (controller) => controller.abort("enough")],
    ["leaves", (_controller, client) => client.close()],
  ])("stops a command when it %s", async (_name, stop) => {
    const { hang, started, cleaned } = hanging();
    const { client, call } = await visit((await serveTools({ hang })).url, "viewer", { era });
    const controller = new AbortController();
    const failed = expect(call("hang", {}, { signal: controller.signal })).rejects.toThrow();
    await started;
    stop(controller, client);
    await Promise.all([failed, cleaned]);
  });
});

test("a call is in the audit log, without its secrets", async () => {
  const { url, audit } = await serveTools({ wipe });
  await (await visit(url, "admin", { era: "current" })).call("wipe", { key: "hunter2" });
  expect(audit).toContainEqual(expect.objectContaining({ user: "admin", channel: "web", line: "wipe --key=***" }));
  expect(JSON.stringify(audit)).not.toContain("hunter2");
});

test("a role that mcp() fixes is the highest whose tools anyone gets", async () => {
  const tune = command({ mcp: true, role: "operator", run() {} });
  const { url } = await serveTools({ whoami, tune, wipe }, { settings: { role: "operator" } });
  const namesFor = async (user) => (await visit(url, user, { era: "current" })).names();
  expect([await namesFor("admin"), await namesFor("viewer")]).toEqual([["whoami", "tune"], ["whoami"]]);
});

test("a model can name the host's files only if the server allows that", async () => {
  const from = join(tempFolder({ "key.txt": "private" }), "key.txt");
  const read = command({ mcp: true, args: { from: t.input() }, run: (values) => values.from.text() });
  const readWith = async (allow) => {
    const { call } = await visit((await serveTools({ read }, { allow })).url, "admin", { era: "current" });
    return (await call("read", { from })).structuredContent;
  };
  expect(await readWith({})).toMatchObject({ error: { code: "not-allowed" } });
  expect(await readWith({ files: true })).toEqual({ result: "private" });
});

test("only the user who made a call can answer its question", async () => {
  const { url } = await serveTools({ confirm });
  const options = { era: "current", capabilities: { elicitation: {} } };
  const reply = replying(await (await visit(url, "viewer", options)).round({ name: "confirm" }), true);
  const answerAs = async (user) => (await visit(url, user, options)).round({ name: "confirm", ...reply });
  await expect(answerAs("admin")).rejects.toThrow("no call waits for this answer");
  expect(texts(await answerAs("viewer"))).toEqual(["true"]);
});

test("an older client's question and call are out of another user's reach", async () => {
  const { url } = await serveTools({ confirm });
  const [asked, answered] = [deferred(), deferred()];
  const { client, call } = await visit(url, "viewer", { era: "older", onForm: () => answered.promise });
  const { transport } = client;
  const { onmessage, sessionId } = transport;
  transport.onmessage = (message) => asked.resolve(message.id) ?? onmessage(message);
  const result = call("confirm");
  const headers = { ...basic("admin"), accept: "application/json, text/event-stream", "mcp-session-id": sessionId };
  const post = (message) => send(url, { body: { jsonrpc: "2.0", ...message }, headers });
  await post({ id: await asked.promise, result: accept(true) });
  await post({ method: "notifications/cancelled", params: { requestId: 1 } });
  answered.resolve(accept(false));
  expect(texts(await result)).toEqual(["false"]);
});

test("a parked command holds a session, and ends with the server", async () => {
  const cleanup = vi.fn();
  const go = command({ mcp: true, run: (_values, { ask, defer }) => defer(cleanup) ?? ask.confirm("Sure?") });
  const { url, server } = await serveTools({ go, whoami }, { limits: { sessions: 1 } });
  const { round, call } = await visit(url, "viewer", { era: "current", capabilities: { elicitation: {} } });
  await round({ name: "go" });
  expect(texts(await call("whoami"))).toEqual(["too many sessions: the limit is 1"]);
  await server.close();
  expect(cleanup).toHaveBeenCalledTimes(1);
});

test("it is served inside the service's own server", async () => {
  const { server } = await serveTools({ whoami }, { web: { publicUrl: "https://shop.example/console/" } });
  const host = createServer((request, response) => server.web.handle(request, response) || response.end());
  await new Promise((resolve) => host.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void host.close().closeAllConnections());
  const { names } = await visit(`http://127.0.0.1:${host.address().port}/console/mcp`, "viewer", { era: "any" });
  expect(await names()).toEqual(["whoami"]);
});

test("a request that is not a client's is refused with its reason", async () => {
  const { url } = await serveTools({ whoami }, { limits: { body: 200 } });
  const ping = { jsonrpc: "2.0", id: 1, method: "ping" };
  const headers = { ...basic("viewer"), accept: "application/json, text/event-stream" };
  const statusOf = async (body, more) => (await send(url, { body, headers: { ...headers, ...more } })).status;
  expect(await statusOf(ping)).toBe(200);
  expect(await statusOf(ping, { authorization: "" })).toBe(401);
  expect(await statusOf(ping, { origin: "https://other.example" })).toBe(403);
  expect(await statusOf(undefined)).toBe(405);
  expect(await statusOf(ping, { accept: "text/html" })).toBe(406);
  expect(await statusOf({ ...ping, id: "x".repeat(200) })).toBe(413);
  for (const body of ["{", "null", "[1]", "{}", '"ping"']) expect(await statusOf(body)).toBe(400);
});

describe("a service", () => {
  const MAIN = `
    import { command, program } from "bosun";
    import { serve } from "bosun/daemon";
    import { mcp } from "bosun/mcp";
    const go = command({ mcp: true, run: (_values, { ask }) => ask.confirm("Sure?") });
    const app = program({ name: "kit", commands: { go }, plugins: [mcp()] });
    const server = await serve(app, { web: { port: 0 }, auth: () => ({ role: "viewer" }) });
    console.log(server.ports.web, "listening");
  `;

  async function urlWith(sdk) {
    const { until } = start(process.execPath, [join(projectWith(sdk, MAIN), "main.mjs")]);
    return `http://127.0.0.1:${Number.parseInt((await until("listening")).stdout, 10)}/mcp`;
  }

  test("with no SDK starts, and its route says what to install", async () => {
    const { status, body } = await send(await urlWith(undefined), { body: {}, headers: basic("viewer") });
    expect(status).toBe(501);
    expect(body.error.message).toContain("Install it with: npm install @modelcontextprotocol/server");
  });

  test("with only version 1 of the SDK serves a client that can fall back", async () => {
    const url = await urlWith("@modelcontextprotocol/sdk");
    const { client, call } = await visit(url, "viewer", { era: "any", onForm: () => accept(true) });
    expect([client.getNegotiatedProtocolVersion(), ...texts(await call("go"))]).toEqual(["2025-11-25", "true"]);
  });
});
