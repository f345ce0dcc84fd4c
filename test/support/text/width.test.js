import { expect, test } from "vitest";
import { cut, displayWidth, graphemes } from "../../../src/support/text/width.ts";

test.each([
  ["abc", 3],
  ["漢字", 4],
  ["e\u0301", 1],
  ["👨‍👩‍👧", 2],
  ["\u200b", 0],
  ["\x1b[1mab\x1b[22m", 2],
])("%j takes %i columns", (text, columns) => {
  expect(displayWidth(text)).toBe(columns);
});

test("long text splits into whole graphemes", () => {
  const parts = Array.from({ length: 600 }, (_, at) => ["👨‍👩‍👧", "e\u0301", "🇳🇴", "a"][at % 4]);
  expect(graphemes(parts.join(""))).toEqual(parts);
});

test("a cut never halves a wide character", () => {
  expect(cut("a漢字b", 2)).toEqual(["a", "漢", "字", "b"]);
});
