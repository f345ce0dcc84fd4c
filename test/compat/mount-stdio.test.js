import { once } from "node:events";
import { createInterface } from "node:readline";
import { PassThrough, Readable, Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { fromCommander } from "bosun/compat/from-commander";
import { invoke } from "bosun/testing";
import { Command } from "commander";
import { expect, test } from "vitest";

const mounted = (action) => fromCommander(() => new Command("tool").argument("[word]").option("-s").action(action));

test("runs that overlap each have their own process.argv and process.stdin", async () => {
  const { argv, stdin } = process;
  const app = mounted(async () => console.log(await text(process.stdin), process.argv.slice(2)));
  const results = await Promise.all([invoke(app, "a -s", { stdin: "one" }), invoke(app, "b", { stdin: "two" })]);
  expect(results.map(({ stdout }) => stdout)).toEqual(["one [ 'a', '-s' ]\n", "two [ 'b' ]\n"]);
  expect([process.argv === argv, process.stdin === stdin]).toEqual([true, true]);
});

/** Input that comes late, and in the host's async context. */
function slowInput() {
  const stdin = new PassThrough();
  setImmediate(setImmediate, () => stdin.write("a\n") && setImmediate(() => stdin.end("b\n")));
  return stdin;
}

test.each([
  ["a promise", () => text(process.stdin).then((all) => process.stdout.write(all))],
  ["a listener", () => process.stdin.on("data", (chunk) => process.stdout.write(chunk))],
  ["a pipe", () => process.stdin.pipe(process.stdout)],
  ["readline", () => createInterface(process.stdin).on("line", (line) => console.log(line))],
])("a run lasts while it reads stdin through %s that it does not wait for", async (_, read) => {
  const app = mounted(() => void read());
  expect(await invoke(app, [], { stdin: slowInput() })).toMatchObject({ code: 0, stdout: "a\nb\n" });
});

test("an exit in a listener on stdin is the run's", async () => {
  const app = mounted(() => void process.stdin.on("data", () => {}).on("end", () => process.exit(4)));
  expect((await invoke(app, [], { stdin: slowInput() })).code).toBe(4);
});

test("a run that pauses stdin ends, and leaves the rest of the input", async () => {
  const stdin = new PassThrough();
  stdin.write("first");
  const app = mounted(() => void process.stdin.on("data", (chunk) => process.stdin.pause() && console.log(`${chunk}`)));
  expect((await invoke(app, [], { stdin })).stdout).toBe("first\n");
  expect(await text(stdin.end("second"))).toBe("second");
});

test("input that is cut short fails the run", async () => {
  const stdin = new Readable({ read: () => stdin.destroy(new Error("cut")) });
  const app = mounted(async () => console.log(await text(process.stdin)));
  expect(await invoke(app, [], { stdin })).toMatchObject({ code: 1, stdout: "" });
});

const PIECE = "x".repeat(1000);

function* pieces(count) {
  for (let index = 0; index < count; index++) yield PIECE;
}

/** A reader that takes one piece in each turn of the event loop. */
function slowReader() {
  const seen = { total: 0, most: 0 };
  const stdout = new Writable({
    highWaterMark: 4000,
    write(chunk, _encoding, done) {
      seen.total += chunk.length;
      seen.most = Math.max(seen.most, stdout.writableLength);
      stdout.emit("read");
      setImmediate(done);
    },
  });
  return { stdout, seen, flushed: () => new Promise((resolve) => stdout.end(() => resolve(seen))) };
}

const WRITERS = Object.entries({
  drain: async (source) => {
    for (const piece of source) if (!process.stdout.write(piece)) await once(process.stdout, "drain");
  },
  callbacks: async (source) => {
    for (const piece of source) await new Promise((done) => process.stdout.write(piece, done));
  },
  "a pipeline of streams": (source) => pipeline(Readable.from(source), process.stdout),
  "a pipeline of iterables": (source) => pipeline(source, process.stdout),
});

test.each(WRITERS)("with %s, runs that overlap each keep pace with their own reader", async (_, write) => {
  const app = mounted((count) => write(pieces(Number(count))));
  const run = async (count) => {
    const { stdout, flushed } = slowReader();
    return [await app.run([count], { stdout }), await flushed()];
  };
  expect(await Promise.all([run("100"), run("50")])).toEqual([
    [0, { total: 100_000, most: 3000 }],
    [0, { total: 50_000, most: 3000 }],
  ]);
  expect(process.stdout.writableEnded).toBe(false);
});

test.each(WRITERS)("with %s, an endless writer stops once it is interrupted", async (_, write) => {
  let made = 0;
  const endless = function* () {
    while (++made) yield PIECE;
  };
  const { stdout } = slowReader();
  const controller = new AbortController();
  stdout.once("read", () => setImmediate(() => controller.abort()));
  const app = mounted(() => write(endless()));
  expect(await app.run([], { stdout, signal: controller.signal })).toBe(130);
  for (let turn = 0; turn < 100; turn++) await new Promise(setImmediate);
  expect(made).toBeLessThan(100);
});

test("a pipe that the runs share goes on serving each of them", async () => {
  const logger = new PassThrough();
  logger.pipe(process.stdout);
  await new Promise(setImmediate);
  const app = mounted(async () => {
    for (const piece of pieces(50)) await new Promise((done) => logger.write(piece, done));
    while (logger.readableLength) await new Promise(setImmediate);
  });
  for (const { stdout, flushed } of [slowReader(), slowReader()]) {
    await app.run([], { stdout });
    expect((await flushed()).total).toBe(50_000);
  }
  logger.unpipe();
});

test("a pipeline that fails is the run's failure, and the host's stdout hears nothing of it", async () => {
  const listeners = () => ["close", "error", "finish"].map((event) => process.stdout.listenerCount(event));
  const before = listeners();
  const heard = [];
  const hear = (error) => heard.push(error);
  process.stdout.on("error", hear).on("close", hear);
  const source = new Readable({ read: () => source.destroy(new Error("no such thing")) });
  const result = await invoke(
    mounted(() => pipeline(source, process.stdout)),
    [],
  );
  await new Promise(setImmediate);
  process.stdout.off("error", hear).off("close", hear);
  expect([result.code, result.stderr, heard, listeners()]).toEqual([1, "tool: no such thing\n", [], before]);
});
