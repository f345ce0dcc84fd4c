import { once } from "node:events";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { CommandError, command, group, scope, t } from "bosun";
import { expect, test, vi } from "vitest";
import { basic, open, run, send, serveWeb } from "./support.js";

const EVENTS = { ...basic("admin"), accept: "application/x-ndjson" };

async function eventsOf(url, body) {
  const { body: text } = await send(`${url}run`, { body, headers: EVENTS });
  return text.trimEnd().split("\n").map(JSON.parse);
}

test("the answer has the exit code, the value and the output", async () => {
  const { url } = await serveWeb();
  const { status, body } = await run(url, { argv: ["listAll"] });
  expect(status).toBe(200);
  expect(body).toEqual({ code: 0, value: [{ id: 1 }, { id: 2 }], stdout: "ID\n 1\n 2\n", stderr: "" });
});

test("argv is never split again", async () => {
  const { url } = await serveWeb();
  const { body } = await run(url, { argv: ["echo", "a b", "; reboot", "|", '"', "?", "x\ny"] });
  expect(body.value).toBe('a b|; reboot|||"|?|x\ny');
});

test("a line has quotes, several commands, filters and built-ins", async () => {
  const { url } = await serveWeb();
  expect((await run(url, { line: 'echo "a b"; numbers 12 | include 2\n' })).body.stdout).toBe("a b\nn2\nn12\n");
  expect((await run(url, { line: "who" })).body.value).toMatchObject([{ user: "admin", channel: "web", state: "you" }]);
});

test.each([{ argv: ["fail", "3"] }, { line: "fail 3" }])(
  "a failure is still 200, with its error: %j",
  async (asked) => {
    const { url } = await serveWeb();
    const { status, body } = await run(url, asked);
    expect(status).toBe(200);
    expect(body).toEqual({
      code: 3,
      stdout: "",
      stderr: "lab: it failed\n",
      error: { code: "failed", message: "it failed" },
    });
  },
);

test.each([{ argv: ["reboot"] }, { line: "reboot" }])("the role holds: %j", async (asked) => {
  const { url } = await serveWeb();
  const { body } = await run(url, asked, basic("viewer"));
  expect(body.error).toMatchObject({ code: "not-allowed", message: '"reboot" needs the role admin' });
});

test("an external command is refused, and a question says which option answers it", async () => {
  const { url } = await serveWeb();
  expect((await run(url, { argv: ["outside"] })).body.error.message).toContain("is not open to remote operators");
  expect((await run(url, { argv: ["wipe"] })).body.error.message).toContain("--yes");
});

test("stdin reaches the command", async () => {
  const { url } = await serveWeb();
  expect((await run(url, { argv: ["total"], stdin: "wörd" })).body.value).toBe("5 bytes");
  expect((await run(url, { argv: ["total"], line: null, stdin: null })).body.value).toBe("0 bytes");
});

test("the audit log has the command, without its secret", async () => {
  const { url, audit } = await serveWeb();
  await run(url, { argv: ["login", "ann", "--password", "hunter2"] });
  expect(audit.find(({ event }) => event === "command")).toMatchObject({
    ...{ user: "admin", channel: "web", address: "127.0.0.1" },
    ...{ line: "login ann --password ***", exitCode: 0 },
  });
});

test("each fault of a body has its own refusal", async () => {
  const { url } = await serveWeb({ limits: { body: 200, lineLength: 50 } });
  const cases = [
    ['{"argv": [', 400, "the body is not valid JSON"],
    ["", 400, "the body is not valid JSON"],
    [Buffer.from('{"line":"\xff"}', "latin1"), 400, "line 1 is not valid UTF-8"],
    [["echo"], 400, "the body is not an object"],
    [{}, 400, "the body has no command"],
    [{ argv: [], line: "" }, 400, "both argv and line"],
    [{ args: ["echo"] }, 400, 'unknown key "args". Did you mean "argv"?'],
    [{ argv: "echo a" }, 400, 'send it as "line"'],
    [{ argv: ["paint", 1] }, 400, '"argv" must be a list of strings'],
    [{ line: ["echo"] }, 400, '"line" must be a string'],
    [{ line: "echo a\nreboot" }, 400, '"line" must be one line'],
    [{ argv: ["echo", "\0"] }, 400, "NUL"],
    [{ line: "total", stdin: 1 }, 400, '"stdin" must be a string'],
    [{ argv: ["echo", "x".repeat(50)] }, 413, "the line is too long: the limit is 50 bytes"],
    [{ line: "total", stdin: "x".repeat(200) }, 413, "the body is too large: the limit is 200 bytes"],
  ];
  for (const [body, status, message] of cases)
    expect(await run(url, body)).toMatchObject({
      status,
      body: { error: { message: expect.stringContaining(message) } },
    });
});

test("a body of unstated length is refused as it passes the limit", async () => {
  const { url } = await serveWeb({ limits: { body: 200 } });
  expect((await run(url, " ".repeat(100_000), { "transfer-encoding": "chunked" })).status).toBe(413);
});

test("only a POST of JSON is run, since a page can send the rest without asking", async () => {
  const { url, audit } = await serveWeb();
  expect((await run(url, { line: "reboot" }, { "content-type": "text/plain" })).status).toBe(415);
  expect(await send(`${url}run`, { headers: basic("admin") })).toMatchObject({
    status: 405,
    headers: { allow: "POST" },
  });
  expect(audit).toEqual([]);
});

test("a compressed body is refused, and says why", async () => {
  const { url, audit } = await serveWeb();
  const { status, body } = await run(url, { line: "reboot" }, { "content-encoding": "gzip" });
  expect([status, body.error.message]).toEqual([415, "the body must not be compressed"]);
  expect(audit).toEqual([]);
});

test.each(["utf8", "utf16le"])("a body may be a file in %s with a byte-order mark", async (encoding) => {
  const { url } = await serveWeb();
  expect((await run(url, Buffer.from('\ufeff{"line": "echo é"}\r\n', encoding))).body.value).toBe("é");
});

test("bytes that are not text come as Base64", async () => {
  const { url } = await serveWeb({ commands: { dump: command({ run: () => Buffer.of(0xff, 0, 0xc3) }) } });
  expect((await run(url, { argv: ["dump"] })).body).toEqual({ code: 0, stdoutBase64: "/wDD", stderr: "" });
  const events = await eventsOf(url, { argv: ["dump"] });
  expect(events.map((event) => event.stdoutBase64)).toEqual(["/wA=", "ww==", undefined]);
});

test.each([
  ["a generator", () => ["a", "b"].values(), undefined],
  ["a stream", () => Readable.from(["a", "b"]), undefined],
  ["a set", () => new Set(["a", "b"]), ["a", "b"]],
])("%s has a value only if writing it has not used it up", async (_, make, value) => {
  const { url } = await serveWeb({ commands: { items: command({ run: make }) } });
  expect((await run(url, { argv: ["items"] })).body).toEqual({ code: 0, value, stdout: "a\nb\n", stderr: "" });
});

test("maps, sizes, lists, inputs, scopes and hints are as on the command line", async () => {
  const cloud = scope({
    options: { profile: t.string() },
    context: ({ profile }) => {
      if (!profile) throw new CommandError("no profile", { hint: "Give --profile" });
      return { api: `api of ${profile}` };
    },
  });
  const options = {
    label: t.map(),
    size: t.bytes(),
    tag: t.string({ multiple: true, separator: "," }),
    from: t.input(),
  };
  const put = command({
    inherits: cloud,
    options,
    run: async ({ label, size, tag, from }, { api }) => [label, size, tag, await from.text(), api],
  });
  const { url } = await serveWeb({ commands: { cloud: group({ ...cloud, commands: { put } }) } });
  const line = "cloud put --profile prod --label a=b --size 2kB --tag x,y --from -";
  for (const asked of [{ line }, { argv: line.split(" ") }]) {
    const { body } = await run(url, { ...asked, stdin: "text" });
    expect(body.value).toEqual([{ a: "b" }, 2000, ["x", "y"], "text", "api of prod"]);
  }
  const errorOf = async (...words) => (await run(url, { argv: ["cloud", "put", ...words] })).body.error;
  expect(await errorOf()).toEqual({ code: "failed", message: "no profile", hint: "Give --profile" });
  expect(await errorOf("--from", "package.json")).toMatchObject({ code: "not-allowed" });
});

test("a large result arrives whole", async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, name: `row ${id}` }));
  const { url } = await serveWeb({ commands: { rows: command({ run: () => rows }) } });
  const { body } = await run(url, { argv: ["rows", "--json"] });
  expect(body.value).toEqual(rows);
  expect(JSON.parse(body.stdout)).toEqual(rows);
});

test("a result that has no JSON is an error, and its text is kept", async () => {
  const loop = { name: "loop" };
  loop.self = loop;
  const { url } = await serveWeb({ commands: { loop: command({ run: () => loop, text: ({ name }) => name }) } });
  expect((await run(url, { argv: ["loop"] })).body).toMatchObject({
    code: 1,
    stdout: "loop\n",
    error: { code: "bad-result" },
  });
});

test.each([{ argv: ["numbers"] }, { line: "numbers" }])("endless output is stopped at the limit: %j", async (asked) => {
  const { url } = await serveWeb({ limits: { output: 1000 } });
  const { body } = await run(url, asked);
  expect(body.stdout).toMatch(/^n1\nn2\n/);
  expect(body.error).toEqual({
    code: "output-limit",
    message: "stopped: the output is over the limit of 1000 bytes. To stream it, send Accept: application/x-ndjson",
  });
});

test("events come in order, and a character is never split between two", async () => {
  const split = command({
    run(_, ctx) {
      ctx.stdout.write(Buffer.from("a€").subarray(0, 2));
      ctx.stdout.write(Buffer.from("a€").subarray(2));
      ctx.log.warn("careful");
      return 7;
    },
  });
  const { url } = await serveWeb({ commands: { split } });
  expect(await eventsOf(url, { argv: ["split"] })).toEqual([
    { event: "stdout", stdout: "a" },
    { event: "stdout", stdout: "€" },
    { event: "stderr", stderr: "warning: careful\n" },
    { event: "stdout", stdout: "7\n" },
    { event: "exit", code: 0, value: 7 },
  ]);
});

test.each([{ argv: ["wait"] }, { line: "wait" }])("a client that leaves aborts the signal: %j", async (body) => {
  const { url, audit } = await serveWeb();
  const response = await open(`${url}run`, { body, headers: EVENTS });
  expect(
    await once(
      createInterface(response.on("error", () => {})).on("error", () => {}),
      "line",
    ),
  ).toEqual(['{"event":"stdout","stdout":"waiting\\n"}']);
  response.destroy();
  await vi.waitFor(() => expect(audit.at(-1).event).toBe("logout"));
  expect(audit.at(-2)).toMatchObject({ line: "wait", exitCode: 130 });
});

test("a client that does not read holds the command back, until it counts as idle", async () => {
  let made = 0;
  const flood = command({
    args: { last: t.int() },
    async *run({ last }) {
      while (made++ < last) yield "x".repeat(100_000);
    },
  });
  const { url, audit } = await serveWeb({ commands: { flood }, limits: { idleTime: 200 } });
  await open(`${url}run`, { body: { line: "flood 2000" }, headers: EVENTS });
  await vi.waitFor(() => expect(audit.at(-1).event).toBe("logout"), 20_000);
  expect(audit.at(-2).exitCode).toBe(130);
  expect(made).toBeLessThan(1000);
});

test("each run is a session, so the limit on them holds, and kick ends one", async () => {
  const { url, audit } = await serveWeb({ limits: { sessions: 2 } });
  const waiting = [run(url, { line: "wait" }, basic("viewer")), run(url, { line: "wait" }, basic("viewer"))];
  await vi.waitFor(() => expect(audit.filter(({ event }) => event === "command-started")).toHaveLength(2));
  expect(await run(url, { line: "echo" }, basic("viewer"))).toMatchObject({
    status: 503,
    body: { error: { message: "too many sessions: the limit is 2" } },
  });
  await run(url, { line: "kick 1" });
  const stderrs = (await Promise.all(waiting)).map(({ body }) => body.stderr).sort();
  expect(stderrs).toEqual(["% admin has ended this session\n", expect.stringContaining("has made way")]);
});

test("a closing server stops a run, and still answers it", async () => {
  const { url, server, audit } = await serveWeb();
  const waiting = run(url, { argv: ["wait"] });
  await vi.waitFor(() => expect(audit.at(-1)?.event).toBe("command-started"));
  await server.close();
  expect((await waiting).body).toMatchObject({
    code: 130,
    stdout: "waiting\ncleaned up\n",
    stderr: expect.stringContaining("shutting down"),
  });
});
