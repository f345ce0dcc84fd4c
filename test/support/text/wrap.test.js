import fc from "fast-check";
import { expect, test } from "vitest";
import { displayWidth } from "../../../src/support/text/width.ts";
import { wrap } from "../../../src/support/text/wrap.ts";

test("the author's line breaks and indents stay", () => {
  expect(wrap("one two three\r\n\n  four five six", 11)).toEqual(["one two", "three", "", "  four five", "  six"]);
});

test("wrapped text fits, and loses only spaces", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", "word", " ", "\n", "漢", "😀", "e\u0301"),
    maxLength: 60,
    size: "max",
  });
  const property = fc.property(text, fc.integer({ min: 4, max: 30 }), (given, width) => {
    const lines = wrap(given, width);
    expect(Math.max(...lines.map(displayWidth))).toBeLessThanOrEqual(width);
    expect(lines.join("").replaceAll(" ", "")).toBe(given.replace(/\s/g, ""));
  });
  fc.assert(property, { seed: 20_304, numRuns: 300 });
});
