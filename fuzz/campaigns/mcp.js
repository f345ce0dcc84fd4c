import assert from "node:assert/strict";
import { command, program, t } from "bosun";
import { serve } from "bosun/daemon";
import { mcp } from "bosun/mcp";
import fc from "fast-check";
import { anyText } from "../inputs.js";

const ENVELOPE = {
  "io.modelcontextprotocol/protocolVersion": "2026-07-28",
  "io.modelcontextprotocol/clientInfo": { name: "fuzz", version: "1" },
  "io.modelcontextprotocol/clientCapabilities": { elicitation: {} },
};
const METHODS = ["tools/list", "initialize", "server/discover", "ping", "notifications/cancelled", "logging/setLevel"];

const anything = fc.jsonValue({ maxDepth: 2 });
const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 9 }, anything);
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const reply = some({ action: fc.constantFrom("accept", "decline"), content: some({ answer: anything }) });
const message = fc.record({
  jsonrpc: mostly(fc.constant("2.0")),
  id: mostly(fc.nat(2)),
  method: mostly(fc.oneof(fc.constant("tools/call"), fc.constantFrom(...METHODS))),
  params: mostly(
    fc.record({
      name: mostly(fc.constantFrom("set", "pick", "reboot")),
      arguments: mostly(some({ name: mostly(anyText), size: anything, tag: anything, data: anything })),
    }),
  ),
});
const post = fc.record({
  body: fc.oneof({ arbitrary: message, weight: 9 }, fc.array(message), some({ id: anything, result: reply }), anything),
  isCurrent: fc.boolean(),
});

export default async function mcpCampaign(defer) {
  let [reboots, picks] = [0, 0];
  const options = { size: t.int(), tag: t.string({ multiple: true }), data: t.json() };
  const commands = {
    set: command({ mcp: true, args: { name: t.string() }, options, run: (values) => values }),
    pick: command({
      mcp: true,
      options: { name: t.string(), ...options },
      run: (_values, { ask }) => ++picks && ask.select("Which?", ["ham", "egg"]),
    }),
    reboot: command({ mcp: true, role: "admin", run: () => ++reboots }),
  };
  const server = await serve(program({ name: "target", commands, plugins: [mcp()] }), {
    web: { port: 0 },
    auth: () => ({ role: "viewer" }),
    limits: { graceTime: 0 },
  });
  defer(() => server.close());

  async function send(body, isCurrent, more) {
    const headers = {
      authorization: `Basic ${btoa("viewer:viewer")}`,
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
    };
    // A current client repeats these in headers, which cannot hold just any text.
    const named = { "mcp-protocol-version": "2026-07-28", "mcp-method": body?.method, "mcp-name": body?.params?.name };
    const fits = Object.entries(named).filter(([, value]) => typeof value === "string" && /^[\w/-]+$/.test(value));
    if (isCurrent) Object.assign(headers, Object.fromEntries(fits));
    const whole = isCurrent ? { ...body, params: { ...body?.params, ...more, _meta: ENVELOPE } } : body;
    const url = `http://127.0.0.1:${server.ports.web}/mcp`;
    const response = await fetch(url, { method: "POST", headers, body: JSON.stringify(whole) });
    const text = await response.text();
    assert.ok(response.status < 500, text);
    return text;
  }

  return {
    "every message is answered, and no tool above the role runs": fc.asyncProperty(
      post,
      async ({ body, isCurrent }) => {
        await send(body, isCurrent);
        assert.equal(reboots, 0);
      },
    ),
    "no answer starts a tool again, however often it comes": fc.asyncProperty(mostly(reply), async (answer) => {
      const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "pick" } };
      const [, requestState] = /"requestState":"([\w-]+)"/.exec(await send(call, true));
      const before = picks;
      const retry = { requestState, inputResponses: { question1: answer } };
      await Promise.all([send(call, true, retry), send(call, true, retry)]);
      assert.equal(picks, before);
    }),
  };
}
