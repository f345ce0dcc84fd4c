import fc from "fast-check";
import { expect, test } from "vitest";
import { toJson } from "../../../src/support/text/json.ts";
import { sanitise, sanitiseLines, sanitiseMessage } from "../../../src/support/text/sanitise.ts";

test("control codes become visible, and other text stays", () => {
  expect(sanitise("é漢\t\r\0\x7f\x85\u2066")).toBe("é漢\\t\\r\\u0000\\u007f\\u0085\\u2066");
});

test("sanitiseLines keeps line breaks, but no lone carriage return", () => {
  expect(sanitiseLines("a\r\nb\rc\n")).toBe("a\nb\\rc\n");
});

test("JSON holds no control code and reads back the same", () => {
  const property = fc.property(
    fc.string({ unit: fc.nat(0x2100).map((code) => String.fromCharCode(code % 2 ? code : code % 160)) }),
    (text) => {
      expect(toJson(text)).not.toMatch(/\p{Cc}/u);
      expect(JSON.parse(toJson(text))).toBe(text);
    },
  );
  fc.assert(property, { seed: 20_305, numRuns: 300 });
});

test("sanitiseLines treats each line as sanitise does", () => {
  const codes = Array.from({ length: 0x2100 }, (_, code) => String.fromCharCode(code));
  const text = `${codes.join("")}\r\r\n\n\r`;
  expect(sanitiseLines(text)).toBe(text.split(/\r?\n/).map(sanitise).join("\n"));
});

test("a message shows what is invisible, but an odd space only between quotes", () => {
  expect(sanitiseMessage('a\u00a0b "a\u00a0b" c\u200b\u{e0001} 👩\u200d👧 \u3000\u200d')).toBe(
    'a\u00a0b "a\\u00a0b" c\\u200b\\udb40\\udc01 👩\u200d👧 \u3000\\u200d',
  );
});

const nested = (value, depth) => (depth ? [nested(value, depth - 1)] : value);

test.each([
  ["a bigint", 1n, '"1"'],
  ["an error", new TypeError("no"), '"TypeError: no"'],
  ["a map", new Map([["a", 1]]), '{"a":1}'],
  ["a set", new Set([1]), "[1]"],
  ["a date", new Date(0), '"1970-01-01T00:00:00.000Z"'],
  ["what a toJSON gives", { toJSON: () => new Set([1n]) }, '["1"]'],
  ["what a list's toJSON gives", Object.assign([], { toJSON: () => 1n }), '"1"'],
  ["a bigint far down", nested(1n, 40), `${"[".repeat(40)}"1"${"]".repeat(40)}`],
])("JSON finds %s among plain records", (_, value, expected) => {
  expect(toJson([{ a: 1 }, { a: null, value }])).toBe(`[{"a":1},{"a":null,"value":${expected}}]`);
});
