import { command } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { lab } from "./lab.js";

const rows = Array.from({ length: 5000 }, (_, id) => ({ id, name: `é${"x".repeat(id % 7)}`, gone: undefined }));
const long = `${'😀\x1b"'.repeat(100_000)}\n`;

test.each([
  ["records", () => rows],
  ["records of which the last has a new column", () => [...rows, { extra: 1n }]],
  ["a list of words", () => rows.map(({ name }) => name)],
  ["a list of tables", () => ["title", rows, "end"]],
  ["a record with large fields", () => ({ rows, long, numbers: rows.map(({ id }) => id), when: new Date(0) })],
  [
    "a record with a large cell",
    () =>
      [
        { a: long, b: 1 },
        { a: "short", b: 22 },
      ].slice(0, 1),
  ],
  ["a map", () => new Map(rows.map((row) => [`key ${row.id}`, row]))],
  ["a set", () => new Set(rows)],
  ["an iterator", () => rows.values()],
  ["a text", () => long],
  ["a text with no line break", () => long.trim()],
  ["bytes", () => Buffer.from(long)],
  ["a record with bytes", () => ({ bytes: Buffer.from(long).subarray(3), few: Buffer.from("ab") })],
  ["what a toJSON gives", () => ({ toJSON: () => rows })],
  [
    "a stream of large items",
    async function* () {
      yield* [long, rows, { rows }, "end"];
    },
  ],
])("a session writes %s in pieces, and as a one-shot run does", async (_name, run) => {
  const app = lab({ commands: { big: command({ run }) } });
  for (const line of ["big", "big --json"]) {
    const whole = await invoke(app, line);
    expect(whole.stdout.length).toBeGreaterThan(10_000);
    expect((await invoke(app, "shell", { stdin: line })).stdout === whole.stdout, line).toBe(true);
  }
});

test("head stops the rendering of a long list", async () => {
  let rendered = 0;
  const row = {
    get id() {
      return ++rendered;
    },
  };
  const app = lab({ commands: { big: command({ run: () => new Array(1_000_000).fill(row) }) } });
  expect((await invoke(app, "shell", { stdin: "big | head 3 | count" })).stdout).toBe("3\n");
  expect(rendered).toBeLessThan(30_000);
});

const textApp = (text) => lab({ commands: { text: command({ run: () => text }) } });

test("a pattern that is too slow for a line is refused, and the next one works", async () => {
  const stdin = "text | include 'a.{999}.{999}.{999}.{999}[xz]'\ntext | include 'a{3}$' | count";
  expect(await invoke(textApp("a".repeat(1_000_000)), "shell -k", { stdin })).toMatchObject({
    code: 2,
    stdout: "1\n",
    stderr: expect.stringContaining("is not a usable pattern (it takes over 2s on one line)"),
  });
});

test("a pattern that is slow to compile matches as any other, and its mistakes are found first", async () => {
  const app = textApp("ÉÉÉÉ\nabc\n1234");
  expect((await invoke(app, "shell", { stdin: "text | include -i '\\pL\\pL\\pL\\pL'" })).stdout).toBe("ÉÉÉÉ\n");
  expect((await invoke(app, "shell", { stdin: "text | include '\\pL\\pL\\pL\\pL('" })).stderr).toContain(
    "missing closing )",
  );
});
