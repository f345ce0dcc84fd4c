import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { dial } from "../daemon/support.js";
import { basic, open, run, send, terminal } from "../web/support.js";
import { projectWith, startService } from "./rig.js";

/** The service, with the console mounted in its own HTTP server. */
async function startMounted(options) {
  const settings = { web: { publicUrl: "https://shop.example/console/" }, audit: "audit.log" };
  const service = await startService({ settings, env: { OWN_LISTENER: "1" }, ...options });
  return { ...service, url: `http://127.0.0.1:${service.ports.http}/console/` };
}

function rawPost(line, length) {
  const body = JSON.stringify({ line });
  const headers = [
    `Authorization: ${basic("viewer").authorization}`,
    "Content-Type: application/json",
    "Accept: application/x-ndjson",
  ];
  return [
    "POST /console/run HTTP/1.1",
    "Host: localhost",
    ...headers,
    `Content-Length: ${length ?? body.length}`,
    "",
    body,
  ].join("\r\n");
}

test("a command's stray failures never reach the service or its own listener", async () => {
  const service = await startMounted();
  const { url } = service;
  expect((await run(url, { argv: ["stuck"] })).body.error).toEqual({
    code: "uncaught",
    message: "uncaught error: boom",
  });
  expect((await run(url, { argv: ["stray", "rejection"] })).body).toMatchObject({
    code: 1,
    stderr: "% stray rejection: uncaught error: boom\n",
  });
  // These come when the response has ended, and when its client has left.
  for (const accept of ["application/json", "application/x-ndjson"])
    await run(url, { argv: ["stray", "timer"] }, { accept });
  await vi.waitFor(() => expect(service.seen.stderr.match(/in "stray timer"/g)).toHaveLength(2), 10_000);
  const leaver = dial(service.ports.http);
  await leaver.say(rawPost("hold"), "holding");
  leaver.stream.resetAndDestroy();
  await service.until('uncaught error in "hold"');
  await (await terminal(url)).say("stray tick", "uncaught error: boom");
  await service.expectAlive();
});

test("half a body never runs, and pipelined requests leave no session when their client goes", async () => {
  const service = await startMounted();
  const [halfway, pipelining] = [dial(service.ports.http), dial(service.ports.http)];
  halfway.stream.end(rawPost("records 1", 500));
  pipelining.stream.write(rawPost("ping") + rawPost("listen").repeat(20));
  await pipelining.until("listening");
  pipelining.stream.resetAndDestroy();
  await halfway.closed;
  await vi.waitFor(async () => expect((await run(service.url, { line: "who" })).body.value).toHaveLength(1), 10_000);
  expect(readFileSync(join(service.cwd, "audit.log"), "utf8")).not.toContain("records");
  expect(service.seen.stderr).toBe("");
  await service.expectAlive();
});

test("an upgrade behind a request that is still being answered closes the connection", async () => {
  const service = await startMounted();
  const client = dial(service.ports.http);
  await client.say(rawPost("listen"), "listening");
  client.stream.write("GET /console/ HTTP/1.1\r\nHost: localhost\r\nConnection: upgrade\r\nUpgrade: h2c\r\n\r\n");
  await client.closed;
  await service.expectAlive();
});

test("at a small heap, clients that never read are held back, whatever they claim", async () => {
  const service = await startMounted({ flags: ["--max-old-space-size=64"] });
  await open(`${service.url}run`, {
    body: { line: "log 4000" },
    headers: { ...basic("viewer"), accept: "application/x-ndjson" },
  });
  const liar = await terminal(service.url, basic("viewer"), { takes: false });
  liar.socket.pause();
  liar.stream.write("log 4000\r");
  const claiming = setInterval(() => liar.socket.send('{"kind":"taken","length":1e9}'), 1);
  const { body } = await run(service.url, { line: "log 4000" }).finally(() => clearInterval(claiming));
  expect(body.error.code).toBe("output-limit");
  expect((await run(service.url, { line: "who" })).body.value.map(({ command }) => command)).toEqual([
    "log 4000",
    "log 4000",
    "who",
  ]);
  await service.expectAlive();
});

test("bytes that are no WebSocket frame close only their own connection", async () => {
  const service = await startMounted();
  const key = Buffer.alloc(16).toString("base64");
  const headers = [
    `Authorization: ${basic("viewer").authorization}`,
    "Connection: upgrade",
    "Upgrade: websocket",
    "Sec-WebSocket-Version: 13",
  ];
  const start = ["GET /console/terminal HTTP/1.1", "Host: localhost", ...headers].join("\r\n");
  await dial(service.ports.http).say(`${start}\r\n`, "400 Bad Request");
  const client = dial(service.ports.http);
  await client.say(`${start}\r\nSec-WebSocket-Key: ${key}\r\n`, "shop> ");
  client.stream.write(Buffer.alloc(100, 0xff));
  await client.closed;
  expect(service.seen.stderr).toBe("");
  await service.expectAlive();
});

test("a deploy may remove the packages from under the page", async () => {
  const cwd = projectWith("ws", "@xterm/xterm");
  const { url } = await startMounted({ cwd });
  rmSync(join(cwd, "node_modules"), { recursive: true });
  for (const file of ["", "console.js", "xterm.js"]) expect((await send(url + file)).status).toBe(200);
  await (await terminal(url)).say("ping", "pong");
});

test("without ws and xterm the page names each with its install command, and the API works", async () => {
  const { url } = await startMounted({ cwd: projectWith() });
  expect(await send(url)).toMatchObject({
    status: 501,
    body:
      "the page needs the package ws. Install it with: npm install ws\n" +
      "the page needs the package @xterm/xterm. Install it with: npm install @xterm/xterm\n" +
      "Then restart the service.\n",
  });
  await expect(terminal(url)).rejects.toThrow("501");
  expect((await run(url, { argv: ["ping"] })).body.value).toBe("pong");
});
