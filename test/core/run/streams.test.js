import { PassThrough, Readable, Writable } from "node:stream";
import { program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const appOf = (run, text) => program({ name: "app", run, text });
async function* hops() {
  yield { hop: 1, host: "a" };
  yield { hop: 2, host: "b" };
}

test("streamed records make one table", async () => {
  expect((await invoke(appOf(hops), "")).stdout).toBe("HOP  HOST\n  1  a\n  2  b\n");
});

test("each item goes through text, or is one line of JSON", async () => {
  const app = appOf(hops, ({ host }) => `via ${host}`);
  expect((await invoke(app, "")).stdout).toBe("via a\nvia b\n");
  expect((await invoke(app, "--json")).stdout).toBe('{"hop":1,"host":"a"}\n{"hop":2,"host":"b"}\n');
});

test.each([undefined, "utf8"])("a Node stream with the encoding %s is copied unchanged", async (encoding) => {
  const source = new PassThrough({ encoding });
  source.write("one ");
  setImmediate(() => source.end("line"));
  expect(
    (
      await invoke(
        appOf(() => source),
        "",
      )
    ).stdout,
  ).toBe("one line");
});

test("a Node stream of objects is a stream of items", async () => {
  expect(
    (
      await invoke(
        appOf(() => Readable.from(["a", "", "b"])),
        "",
      )
    ).stdout,
  ).toBe("a\n\nb\n");
});

test("a failure keeps what came before it", async () => {
  const app = appOf(async function* () {
    yield "first";
    throw new Error("lost the link");
  });
  expect(await invoke(app, "")).toMatchObject({ code: 1, stdout: "first\n", stderr: "app: lost the link\n" });
});

test("a slow reader holds the handler back", async () => {
  let made = 0;
  const madeAtEachWrite = [];
  const write = (_chunk, _encoding, done) =>
    setImmediate(() => {
      madeAtEachWrite.push(made);
      done();
    });
  const app = appOf(async function* () {
    while (made < 4) yield `item ${++made}`;
  });
  expect(await app.run([], { stdout: new Writable({ highWaterMark: 1, write }) })).toBe(0);
  expect(madeAtEachWrite).toEqual([1, 2, 3, 4]);
});

test("a stream that never waits can still be interrupted, and is closed", async () => {
  const controller = new AbortController();
  let closed = false;
  const app = appOf(async function* () {
    setImmediate(() => controller.abort());
    try {
      for (let item = 0; item < 1e6; item++) yield "y";
    } finally {
      closed = true;
    }
  });
  const { code } = await invoke(app, "", { signal: controller.signal });
  expect([code, closed]).toEqual([130, true]);
});

test("an item whose text is empty prints no line", async () => {
  async function* run() {
    yield* [1, 2, "", 3];
  }
  const app = program({ name: "app", run, text: (number) => (number === 2 ? [] : `${number}`) });
  expect((await invoke(app, [])).stdout).toBe("1\n\n3\n");
});
