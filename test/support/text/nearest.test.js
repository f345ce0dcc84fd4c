import { expect, test } from "vitest";
import { nearest } from "../../../src/support/text/nearest.ts";

test.each([
  ["rotue", "route"],
  ["ROUTE", "route"],
  ["sttus", "status"],
  ["int", "interface"],
  ["strat", "start"],
  ["x", undefined],
  ["", undefined],
  ["banana", undefined],
])("%j is nearest to %j", (word, name) => {
  expect(nearest(word, ["route", "status", "start", "interface", "y"])).toBe(name);
});
