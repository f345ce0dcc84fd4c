import { expect, test } from "vitest";
import { splitLine } from "../../../src/support/line/split.ts";

const texts = (line) =>
  splitLine(line).pipelines.map((stages) => stages.map((words) => words.map((word) => word.text)));

test.each([
  ["  a \t b ", ["a", "b"]],
  [`"a b" 'c d' e\\ f`, ["a b", "c d", "e f"]],
  [`a"b c"'d'`, ["ab cd"]],
  [`"" ''`, ["", ""]],
  [String.raw`"a\"b\\c\d" 'e\f'`, [String.raw`a"b\c\d`, String.raw`e\f`]],
  ['find "cat|dog" "a;b"', ["find", "cat|dog", "a;b"]],
  ["a#b # note", ["a#b"]],
  ["! note", []],
  ["a !b $c *", ["a", "!b", "$c", "*"]],
])("%s splits into %j", (line, words) => {
  expect(texts(line)).toEqual([[words]]);
});

test("semicolons part commands, and pipes their filters", () => {
  expect(texts("a b|c d | e;; f")).toEqual([[["a", "b"], ["c", "d"], ["e"]], [["f"]]]);
});

test("a word knows its place, and whether it began with a quote", () => {
  expect(splitLine(' "a" b"c"').pipelines[0][0]).toEqual([
    { text: "a", start: 1, end: 4, quoted: true },
    { text: "bc", start: 5, end: 9, quoted: false },
  ]);
});

test.each([
  ["|", 'a command must come before "|"', 0, undefined],
  ["a |", 'a filter must follow "|"', 2, undefined],
  ["a || b", 'a filter must follow "|"', 2, undefined],
  ['a "b', "this quote is not closed", 2, "quote"],
  ["a \\", "nothing follows the backslash", 2, "escape"],
])("%s has a fault", (line, message, at, endsIn) => {
  expect(splitLine(line)).toMatchObject({ fault: { message, at }, endsIn });
});
