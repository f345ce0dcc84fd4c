import fc from "fast-check";
import { expect, test } from "vitest";
import { quoteWord } from "../../../src/support/line/quote.ts";
import { splitLine } from "../../../src/support/line/split.ts";

const RUNS = { seed: 20_303, numRuns: 1000 };
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(..." \t\n\"'\\|;&#!?a\u00a0😀") }),
  fc.string({ unit: "binary" }),
);

test("quoted words split back into the same words", () => {
  const property = fc.property(fc.array(text), fc.boolean(), (words, plain) => {
    const { pipelines, fault } = splitLine(words.map((word) => quoteWord(word, plain)).join(" "));
    expect(fault).toBeUndefined();
    expect(pipelines.flat().map((stage) => stage.map((word) => word.text))).toEqual([words]);
  });
  fc.assert(property, RUNS);
});

test("any line splits into words that lie in order within it", () => {
  const property = fc.property(text, (line) => {
    const edges = [
      0,
      ...splitLine(line)
        .pipelines.flat(2)
        .flatMap((word) => [word.start, word.end]),
      line.length,
    ];
    expect(edges).toEqual(edges.toSorted((a, b) => a - b));
  });
  fc.assert(property, RUNS);
});

test("a word is quoted only when it must be", () => {
  expect(["10.0.0.0/8", "--all", "a b", "", "why?"].map((word) => quoteWord(word))).toEqual([
    "10.0.0.0/8",
    "--all",
    '"a b"',
    '""',
    '"why?"',
  ]);
});
