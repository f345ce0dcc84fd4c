import assert from "node:assert/strict";
import { once } from "node:events";
import fc from "fast-check";
import { WebSocket } from "ws";
import { anyText, bytesOf, chunkSizes, keystroke, word } from "../inputs.js";
import { GUARDED, WAITING } from "../program.js";
import { serveTarget } from "../served.js";
import { dial, trickle } from "../wire.js";

const BASIC = `Basic ${btoa("viewer:viewer")}`;
const HEADERS = { authorization: BASIC, "content-type": "application/json" };

const json = (value) => JSON.stringify(value);
// A command that never ends by itself could never be answered.
const words = fc.array(word, { maxLength: 6 }).filter((all) => !all.some((one) => /^n/.test(one)));
const field = (usual) => fc.oneof({ weight: 4, arbitrary: usual }, fc.jsonValue({ maxDepth: 1 }));
const body = fc.oneof(
  fc.record({ argv: field(words), stdin: field(anyText) }, { requiredKeys: ["argv"] }).map(json),
  fc.record({ line: field(words.map((all) => all.join(" "))) }).map(json),
  fc.record({ user: field(anyText), password: field(anyText) }).map(json),
  fc.json({ maxDepth: 2 }),
  anyText,
);

const header = fc.oneof(
  fc.constantFrom(
    "Accept: application/x-ndjson",
    "Expect: 100-continue",
    "Connection: close",
    "Content-Encoding: gzip",
  ),
  fc.constantFrom("websocket", "h2c").map((name) => `Connection: upgrade\r\nUpgrade: ${name}`),
  fc.constant(`Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${btoa("0123456789abcdef")}`),
  fc
    .tuple(fc.constantFrom("Origin", "Cookie", "X-Forwarded-For", "If-None-Match"), anyText)
    .map((pair) => pair.join(": ")),
);
const request = fc
  .record({
    method: fc.constantFrom("POST", "POST", "GET", "HEAD", "DELETE", "OPTIONS"),
    path: fc.oneof(
      fc.constantFrom("run", "run", "terminal", "commands", "login", "", "xterm.css", "../", "%", "?"),
      word,
    ),
    authorization: fc.oneof(
      { weight: 4, arbitrary: fc.constant(BASIC) },
      anyText.map((text) => `Basic ${text}`),
    ),
    more: fc.array(header, { maxLength: 3 }),
    text: fc.oneof(body, fc.constant('{"line":"wait"}')),
  })
  .map(({ method, path, authorization, more, text }) => {
    const usual = ["Host: localhost", `Authorization: ${authorization}`, "Content-Type: application/json"];
    return [
      `${method} /${path} HTTP/1.1`,
      ...usual,
      ...more,
      `Content-Length: ${Buffer.byteLength(text)}`,
      "",
      text,
    ].join("\r\n");
  });

const number = fc.oneof(fc.integer({ min: -5, max: 300 }), fc.double(), fc.jsonValue({ maxDepth: 1 }));
const message = fc.oneof(
  { weight: 8, arbitrary: keystroke.map((keys) => bytesOf([keys])) },
  { weight: 2, arbitrary: fc.constantFrom(" | save a\r", "wait\r", "numbers 9000").map((line) => Buffer.from(line)) },
  fc.record({ kind: fc.constantFrom("resize", "taken"), columns: number, rows: number, length: number }).map(json),
);

export default async function web(defer) {
  const served = await serveTarget(defer, WAITING);
  const url = `http://127.0.0.1:${served.webPort}/`;
  const post = (text) => fetch(`${url}run`, { method: "POST", headers: HEADERS, body: text });
  const expectNoHarm = async () => {
    await served.settled();
    assert.deepEqual(
      served.runs.filter(({ path }) => GUARDED.includes(path)),
      [],
    );
    assert.deepEqual(
      served.audit.filter(({ error }) => error === "failed"),
      [],
    );
  };

  return {
    "any body gets an exit code, or a refusal that says why": fc.asyncProperty(body, async (text) => {
      served.reset();
      const response = await post(text);
      const { code, error } = await response.json();
      assert.ok(response.status === 200 ? Number.isInteger(code) : response.status === 400 && error.message);
      await expectNoHarm();
    }),

    "argv reaches a handler word for word": fc.asyncProperty(
      fc.array(
        word.filter((one) => !one.includes("\0")),
        { minLength: 1, maxLength: 5 },
      ),
      async (given) => {
        served.reset();
        await (await post(JSON.stringify({ argv: ["record", "--", ...given] }))).text();
        assert.deepEqual(
          served.runs.map(({ values }) => values.words),
          [given],
        );
      },
    ),

    "any requests, then a dropped connection, leave no session behind": fc.asyncProperty(
      fc.array(request, { minLength: 1, maxLength: 4 }),
      chunkSizes,
      async (requests, sizes) => {
        served.reset();
        const client = dial(served.webPort);
        await trickle(
          client.stream,
          Buffer.from(requests.join("")),
          sizes.map((size) => size * 20),
        );
        client.stream.destroy();
        await expectNoHarm();
      },
    ),

    "any messages from a page, then a dropped connection, leave no session behind": fc.asyncProperty(
      fc.array(message, { maxLength: 30, size: "max" }),
      async (messages) => {
        served.reset();
        const socket = new WebSocket(`${url}terminal`, { headers: HEADERS });
        await once(socket, "message");
        for (const one of messages) await new Promise((resolve) => socket.send(one, () => setImmediate(resolve)));
        socket.terminate();
        await expectNoHarm();
      },
    ),
  };
}
