import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { ElicitRequestSchema, LoggingMessageNotificationSchema } from "@modelcontextprotocol/sdk/types.js";
import { CommandError, t } from "bosun";
import { expect, onTestFinished, test, vi } from "vitest";
import { deferred } from "../../helpers/promises.js";
import { serveOne, texts } from "./connect.js";

const resultOf = async (run, settings) => (await serveOne({ run, text: () => "for people" }, { settings })).go();

async function* streamOf(...items) {
  yield* items;
}

test.each([
  ["a record", () => ({ id: 1n, at: new Date(0) }), { id: "1", at: "1970-01-01T00:00:00.000Z" }, undefined],
  ["a list", () => [{ a: 1 }], { result: [{ a: 1 }] }, '[{"a":1}]'],
  ["a string", () => "two\nlines", { result: "two\nlines" }, "two\nlines"],
  ["false", () => false, { result: false }, "false"],
  ["null", () => null, { result: null }, "null"],
  ["a stream", () => streamOf({ a: 1 }, "b", "", 3), { result: [{ a: 1 }, "b", "", 3] }, '[{"a":1},"b","",3]'],
  ["an empty stream", () => streamOf(), { result: [] }, "[]"],
])("%s comes back structured, and as text", async (_name, run, structuredContent, text) => {
  expect(await resultOf(run)).toEqual({
    structuredContent,
    content: [{ type: "text", text: text ?? JSON.stringify(structuredContent) }],
  });
});

test("no result is no content", async () => {
  expect(await resultOf(() => {})).toEqual({ content: [] });
});

test("bytes come back as text if they are text, and otherwise as a blob", async () => {
  const halves = [Buffer.from([0x61, 0xc3]), Buffer.from([0xa9])];
  expect(await resultOf(() => Readable.from(halves))).toEqual({ content: [{ type: "text", text: "aé" }] });
  expect((await resultOf(() => Uint8Array.of(255, 0))).content[0].resource.blob).toBe("/wA=");
});

test("a Node stream of text comes back as one text", async () => {
  const result = await resultOf(() => Readable.from(["li", "ne\n"], { objectMode: false }).setEncoding("utf8"));
  expect(result).toEqual({ content: [{ type: "text", text: "line\n" }] });
});

test("what a handler prints follows its result: stdout, then stderr", async () => {
  const result = await resultOf(async (_values, ctx) => {
    ctx.stderr.write("careful\n");
    await pipeline(Readable.from(["piped\n"]), ctx.stdout);
    ctx.print("done");
    return "done";
  });
  expect(texts(result)).toEqual(["done", "piped\ndone", "careful"]);
});

test.each([
  ["a record", { id: 1 }, { id: 1 }],
  ["a list", [1], { result: [1] }],
  ["nothing", undefined, {}],
  ["text as bytes", Buffer.from("hi"), { result: "hi" }],
  ["other bytes", Buffer.of(255), { result: "(binary data, which is in the content of this result)" }],
])("beside %s, the structured content holds what was printed and warned of", async (_name, value, expected) => {
  const { structuredContent } = await resultOf((_values, ctx) => {
    ctx.print("\x1b[1mdone\x1b[0m");
    ctx.log.warn("the disk is nearly full");
    return value;
  });
  const _printed = { stdout: "done", stderr: "warning: the disk is nearly full" };
  expect(structuredContent).toEqual({ ...expected, _printed });
});

test("a failure's structured content holds what was printed, and a record keeps its own keys", async () => {
  const failed = await resultOf((_values, ctx) => Promise.reject(new Error("no", ctx.print("half"))));
  expect(failed.structuredContent._printed).toEqual({ stdout: "half" });
  const clash = await resultOf((_values, ctx) => ctx.print("a") ?? { _printed: 3 });
  expect(clash.structuredContent).toEqual({ _printed: 3, __printed: { stdout: "a" } });
});

test("a blank line that is printed between the items of a stream is kept", async () => {
  const result = await resultOf(async function* (_values, ctx) {
    ctx.print("a");
    yield { x: 1 };
    ctx.print("");
    ctx.print("b");
  });
  expect(texts(result)).toEqual(['[{"x":1}]', "a\n\nb"]);
});

test("a handler's stdin is empty", async () => {
  expect(texts(await resultOf((_values, ctx) => ctx.stdin.toArray()))).toEqual(["[]"]);
});

test.each([
  [new CommandError("no such route", { code: "absent", exitCode: 3 }), "absent", "no such route", 3],
  [new TypeError("oops"), "failed", "oops", 1],
  [new CommandError("", { exitCode: 4 }), "failed", "failed with exit code 4", 4],
])("a failure is a result with isError (%#)", async (error, code, message, exitCode) => {
  expect(await resultOf(() => Promise.reject(error))).toEqual({
    isError: true,
    content: [{ type: "text", text: message }],
    structuredContent: { error: { code, message, exitCode } },
  });
});

test("an endless stream stops at the limit, and its items so far come back", async () => {
  async function* count() {
    for (let n = 1; ; n++) yield n;
  }
  expect((await resultOf(count, { maxOutput: 8 })).structuredContent).toEqual({
    error: {
      code: "too-large",
      message: "the command ran, but its result is over the limit of 8 bytes. Ask for less",
      exitCode: 1,
    },
    result: [1, 2, 3, 4],
  });
});

test("printing past the limit is cut, and says so", async () => {
  const result = await resultOf((_values, ctx) => ctx.print("0123456789"), { maxOutput: 4 });
  expect(texts(result)).toEqual(["0123", "(7 more bytes were printed, over the limit of 4)"]);
});

test("log notifications end at the limit of what is printed", async () => {
  const run = (_values, { log }) => {
    for (const line of ["one", "two", "three"]) log(line);
  };
  const { client, go } = await serveOne({ run }, { settings: { maxOutput: 8 } });
  const heard = [];
  client.setNotificationHandler(LoggingMessageNotificationSchema, ({ params }) => heard.push(params.data));
  await go();
  await client.ping();
  expect(heard).toEqual(["one", "two"]);
});

test("bytes with control codes are a blob, even if they are UTF-8", async () => {
  const { content } = await resultOf(() => Buffer.from([1, 2, 3]));
  expect(content).toMatchObject([{ type: "resource", resource: { blob: "AQID" } }]);
});

test("a burst of logs leaves no listener waiting for each message", async () => {
  const once = vi.spyOn(Writable.prototype, "once");
  onTestFinished(() => once.mockRestore());
  await resultOf((_values, { log }) => {
    for (let line = 0; line < 1000; line++) log("x".repeat(100));
  });
  expect(once.mock.calls.filter(([event]) => event === "drain").length).toBeLessThan(10);
});

test("an error too long for the connection is cut", async () => {
  const result = await resultOf(() => Promise.reject(new Error("x".repeat(6_065_536))));
  expect(texts(result)).toEqual([`${"x".repeat(65_536)}... (6000000 more characters)`]);
});

test("progress bars and spinners become rising progress notifications", async () => {
  const { go } = await serveOne({
    run(_values, { spinner, progress }) {
      spinner("Connecting").stop();
      const bar = progress({ total: 10, label: "Copying" });
      bar.advance(4);
      bar.advance(6);
    },
  });
  const updates = [];
  await go({}, { onprogress: (update) => updates.push(update) });
  expect(updates).toEqual([
    { progress: 1, message: "Connecting" },
    { progress: 5, total: 11, message: "Copying" },
    { progress: 11, total: 11, message: "Copying" },
  ]);
});

test("each new label of a spinner is a step, until it stops", async () => {
  const { go } = await serveOne({
    run(_values, ctx) {
      const spinner = ctx.spinner("Connecting");
      spinner.update("Logging in");
      spinner.stop();
      spinner.update("Too late");
    },
  });
  const updates = [];
  await go({}, { onprogress: (update) => updates.push(update) });
  expect(updates).toEqual([
    { progress: 1, message: "Connecting" },
    { progress: 2, message: "Logging in" },
  ]);
});

test("many steps do not flood the client, and the last one arrives", async () => {
  const { go } = await serveOne({
    run(_values, ctx) {
      const bar = ctx.progress({ total: 100_000 });
      for (let step = 0; step < 100_000; step++) bar.advance();
    },
  });
  const updates = [];
  await go({}, { onprogress: (update) => updates.push(update) });
  expect(updates.length).toBeLessThan(1000);
  expect(updates.at(-1)).toEqual({ progress: 100_000, total: 100_000 });
});

test("ctx.log becomes log notifications, from the level that the client sets", async () => {
  const { client, go } = await serveOne({
    run(_values, { log }) {
      log.info("starting");
      log.warn("slow");
    },
  });
  const heard = deferred();
  client.setNotificationHandler(LoggingMessageNotificationSchema, ({ params }) => heard.resolve(params));
  await client.setLoggingLevel("warning");
  await go();
  expect(await heard.promise).toEqual({ level: "warning", logger: "go", data: "slow" });
});

test("cancelling a call aborts its signal and runs its cleanup, and other calls go on", async () => {
  const [started, cleaned, released] = [deferred(), deferred(), deferred()];
  const { go } = await serveOne({
    options: { hang: t.flag() },
    run({ hang }, { defer, signal }) {
      if (!hang) return released.promise.then(() => signal.aborted);
      defer(() => cleaned.resolve(signal.aborted));
      started.resolve();
      return new Promise((resolve) => signal.addEventListener("abort", resolve));
    },
  });
  const controller = new AbortController();
  const other = go();
  const cancelled = go({ hang: true }, { signal: controller.signal });
  await started.promise;
  controller.abort("enough");
  await expect(cancelled).rejects.toThrow("enough");
  expect(await cleaned.promise).toBe(true);
  released.resolve();
  expect(texts(await other)).toEqual(["false"]);
});

const asking = {
  options: { yes: t.flag() },
  run: async (_values, { ask }) => [
    await ask.confirm("Sure?", { option: "yes" }),
    await ask.select("Which?", ["a", { value: "b", label: "Bee" }]),
    await ask.multiSelect("Which more?", ["c", "d"]),
    await ask.text("Name?", { default: "x" }),
  ],
};

async function answering(spec, ...replies) {
  const { client, go } = await serveOne(spec, { capabilities: { elicitation: { form: {} } } });
  client.setRequestHandler(ElicitRequestSchema, () => replies.shift());
  return go();
}

test("a question goes to the client's user", async () => {
  const replies = [false, "b", ["d"], "eth0"].map((answer) => ({ action: "accept", content: { answer } }));
  expect((await answering(asking, ...replies)).structuredContent).toEqual({ result: [false, "b", ["d"], "eth0"] });
});

test("declining a question cancels the command", async () => {
  expect(await answering(asking, { action: "decline" })).toMatchObject({
    isError: true,
    content: [{ text: "cancelled" }],
  });
});

test("a password is never asked for", async () => {
  const result = await answering({ run: (_values, { ask }) => ask.password("Key?", { option: "key" }) });
  expect(texts(result)).toEqual(['cannot ask "Key?" over MCP. Give key']);
});

test("a client that cannot ask is told which option answers", async () => {
  expect(texts(await (await serveOne(asking)).go())).toEqual(['cannot ask "Sure?" without a terminal. Pass --yes']);
});
