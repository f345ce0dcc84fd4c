import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { program, t } from "bosun";
import { completeWords } from "bosun/plugin";
import { expect, test } from "vitest";
import { makeLink, tempFolder } from "../../helpers/files.js";

async function offers(type, partial, { cwd = ".", signal = new AbortController().signal } = {}) {
  const app = program({ name: "app", args: { value: type }, run() {} });
  return (await completeWords(app, [], partial, { env: {}, cwd, signal, files: true })).map(({ word }) => word);
}

function* hosts(count, onEach = () => {}) {
  for (let number = 0; number < count; number++) {
    onEach(number);
    yield `host${String(number).padStart(6, "0")}`;
  }
}

test("other work has its turn while a million candidates are read", async () => {
  let read = 0;
  let readAtTurn;
  const complete = () => {
    setImmediate(() => {
      readAtTurn = read;
    });
    return hosts(1_000_000, () => read++);
  };
  expect(await offers(t.string({ complete }), "host999999")).toEqual(["host999999"]);
  expect(readAtTurn).toBeLessThan(1_000_000);
});

test("reading stops once the answer is not wanted", async () => {
  const wanted = new AbortController();
  let read = 0;
  const complete = () => hosts(Number.POSITIVE_INFINITY, () => ++read === 50 && wanted.abort());
  await offers(t.string({ complete }), "x", { signal: wanted.signal });
  expect(read).toBe(50);
});

test("a list that is cut short has no more in common than the whole", async () => {
  const words = await offers(t.string({ complete: () => hosts(200_000) }), "h");
  expect([words.length, words[0], words.at(-1)]).toEqual([10_000, "host000000", "host100000"]);
});

test("what is kept has a limit in bytes", async () => {
  const complete = () => [...hosts(1000)].map((host) => host.padEnd(32 * 1024, "x"));
  expect(await offers(t.string({ complete }), "")).toHaveLength(64);
  expect(await offers(t.string({ complete: () => ["x".repeat(100_000), "xy"] }), "x")).toEqual(["xy"]);
});

// Wine searches the whole folder for each new name, so filling this one can take a minute there.
test("a large folder is searched to its end", { timeout: 180_000 }, async () => {
  const cwd = tempFolder();
  for (const host of hosts(10_050)) writeFileSync(join(cwd, host), "");
  expect(await offers(t.path(), "host010049", { cwd })).toEqual(["host010049"]);
  expect(await offers(t.path(), "host", { cwd })).toHaveLength(10_000);
});

test("a link to a folder is followed", async () => {
  const cwd = tempFolder();
  makeLink(cwd, join(cwd, "link"));
  expect(await offers(t.path(), "l", { cwd })).toEqual(["link/"]);
});
