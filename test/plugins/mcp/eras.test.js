import { join } from "node:path";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { describe, expect, onTestFinished, test } from "vitest";
import { start } from "../../helpers/process.js";
import { deferred } from "../../helpers/promises.js";
import { accept, createClient, projectWith, serveOne, texts } from "./connect.js";

describe("a current client", () => {
  const era = "current";

  test("lists and calls tools in the revision 2026-07-28", async () => {
    const { client, names, go } = await serveOne({ run: () => ({ up: true }) }, { era });
    expect(client.getNegotiatedProtocolVersion()).toBe("2026-07-28");
    expect(await names()).toEqual(["go"]);
    expect((await go()).structuredContent).toEqual({ up: true });
    await expect(client.callTool({ name: "og" })).rejects.toMatchObject({ code: -32602 });
  });

  test("hears progress, and the log from the level that its request names", async () => {
    const run = (_values, { log, progress }) => {
      log.info("starting");
      log.warn("slow");
      progress({ total: 2 }).advance(2);
    };
    const { client } = await serveOne({ run }, { era });
    const heard = [];
    client.setNotificationHandler("notifications/message", ({ params }) => heard.push(params.data));
    const _meta = { "io.modelcontextprotocol/logLevel": "warning" };
    await client.callTool({ name: "go", _meta }, { onprogress: ({ progress }) => heard.push(progress) });
    expect(heard).toEqual(["slow", 0, 2]);
  });

  test("cancels a call", async () => {
    const [started, cleaned] = [deferred(), deferred()];
    const run = (_values, { defer }) => new Promise(() => started.resolve(defer(cleaned.resolve)));
    const { go } = await serveOne({ run }, { era });
    const controller = new AbortController();
    const call = go({}, { signal: controller.signal });
    await started.promise;
    controller.abort("enough");
    await expect(call).rejects.toThrow("enough");
    await cleaned.promise;
  });
});

const MAIN = `
import { command, program } from "bosun";
import { mcp } from "bosun/mcp";
const pick = command({ mcp: true, run: (_values, { ask }) => ask.multiSelect("Which?", ["a", "b"]) });
const hang = command({
  mcp: true,
  run(_values, { defer }) {
    defer(() => process.stderr.write("cleaned\\n"));
    process.stderr.write("hanging\\n");
    return new Promise(() => {});
  },
});
await program({ name: "kit", plugins: [mcp()], commands: { pick, hang } }).main();
`;

const serverWith = (sdk) => [join(projectWith(sdk, MAIN), "main.mjs"), "mcp"];

describe.each([
  ["@modelcontextprotocol/sdk", "2025-11-25"],
  ["@modelcontextprotocol/server", "2026-07-28"],
])("with only %s installed", (name, latest) => {
  async function connectTo(options) {
    const made = createClient(options);
    onTestFinished(() => made.client.close());
    await made.client.connect(new StdioClientTransport({ command: process.execPath, args: serverWith(name) }));
    return made;
  }

  test(`a client that knows both eras agrees on ${latest}, and is asked`, async () => {
    const { client, call } = await connectTo({ era: "any", onForm: () => accept(["b"]) });
    expect(client.getNegotiatedProtocolVersion()).toBe(latest);
    expect(texts(await call("pick"))).toEqual(['["b"]']);
  });

  test("a client of 2025-06-18 is asked in the forms of that revision", async () => {
    const { call } = await connectTo({
      era: "2025-06-18",
      onForm: () => ({ action: "accept", content: { choice1: true } }),
    });
    expect(texts(await call("pick"))).toEqual(['["a"]']);
  });

  test("request 0 can be cancelled, and is otherwise answered as 0", async () => {
    const { child, until, ended } = start(process.execPath, serverWith(name));
    const send = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
    send({ id: 0, method: "tools/call", params: { name: "hang" } });
    await until("hanging");
    send({ method: "notifications/cancelled", params: { requestId: 0 } });
    await until("cleaned");
    send({ id: 0, method: "ping" });
    child.stdin.end();
    expect(JSON.parse((await ended).stdout)).toEqual({ jsonrpc: "2.0", id: 0, result: {} });
  });
});
