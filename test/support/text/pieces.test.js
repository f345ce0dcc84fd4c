import { expect, test } from "vitest";
import { toJson } from "../../../src/support/text/json.ts";
import { layOut } from "../../../src/support/text/layout.ts";
import { isLarge, jsonPieces } from "../../../src/support/text/pieces.ts";

const look = { columns: new Map(), width: undefined, paint: (text) => text };
const rows = Array.from({ length: 20_000 }, (_, id) => ({ id }));
const bytes = Buffer.alloc(300_000, "abc\n");
const keyed = { toJSON: (key) => key };
const itself = { rows, toJSON: () => itself };

test.each([
  ["a toJSON", { toJSON: () => rows }],
  ["a toJSON in a record", { page: { toJSON: () => ({ rows }) } }],
  ["a toJSON that gives its own object", itself],
  ["a toJSON that gives a text", { toJSON: () => "a".repeat(300_000) }],
  ["a toJSON that gives bytes", { toJSON: () => bytes }],
  [
    "small ones beside it",
    { toJSON: () => ({ keyed, list: [keyed, ...rows], gone: { toJSON() {} }, at: new Date(0) }) },
  ],
  ["part of a Buffer", { bytes: bytes.subarray(5) }],
  ["other typed arrays", [new Float64Array(50_000).fill(Number.NaN, 9), new BigInt64Array(50_000)]],
])("JSON is the same in short pieces: %s", (_name, value) => {
  const pieces = [...jsonPieces(value)];
  expect(isLarge(value)).toBe(true);
  expect(pieces.join("") === toJson(value)).toBe(true);
  expect(pieces.filter((piece) => piece.length > 40_000)).toHaveLength(0);
});

test("a Buffer does not take a piece for each byte", () => {
  expect([...jsonPieces(bytes)].length).toBeLessThan(100);
});

test("a small toJSON keeps its column narrow, and a long URL stays unquoted", () => {
  const url = new URL(`data:,${"a".repeat(300_000)}`);
  expect([...layOut([{ a: { toJSON: () => 1 }, b: "x" }], look)].join("")).toBe("A  B\n1  x");
  expect([...layOut({ url }, look)].join("") === `url: ${url}`).toBe(true);
});
