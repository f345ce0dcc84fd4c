import { expect, test } from "vitest";
import { parse } from "yaml";
import { list } from "./support.js";

const rows = Array.from({ length: 1200 }, (_, id) => ({ id, note: id % 400 ? "x" : "two\n\n lines\n\n" }));
const TEXTS = ["no", "1:30", "010", "2030-01-01", "null", "", " a", "a: b", "# c", "---", "a\r\nb", "a\tb", "\n", "<<"];
const CONTROLS = ["\x1b[2J", "\x7f\x9b", "a\u202eb", "a\u2028b", "one\n\x85two"];

test.each([
  ["text that looks like something else", TEXTS],
  ["such text as keys", Object.fromEntries([...TEXTS, ...CONTROLS].map((text) => [text, text]))],
  ["control codes", CONTROLS],
  ["what JSON widens", { at: new Date(0), big: 1n, map: new Map([["a", new Set([1])]]), gone: undefined }],
  ["large maps and sets", { map: new Map(rows.map((row) => [row.id, row])), ["k".repeat(1100)]: new Set(rows) }],
  ["a large record", { title: "all", rows, nested: [{ rows }], long: "é\n".repeat(120_000), gone: undefined }],
])("YAML gives the values that JSON does, under 1.1 and 1.2: %s", async (_name, result) => {
  const { stdout } = await list("-o yaml", result);
  const expected = JSON.parse((await list("-o json", result)).stdout);
  for (const version of ["1.1", "1.2"]) expect(parse(stdout, { version })).toEqual(expected);
  expect(stdout).not.toMatch(/[^\n\x20-\x7eé]/);
});

test("a circle is named", async () => {
  const node = { id: 1 };
  node.self = node;
  expect(await list("-o yaml", node)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("result.self is result again"),
  });
});
