import { command, t } from "bosun";
import { expect, test } from "vitest";

const list = command({
  args: { folder: t.string({ optional: true }) },
  options: {
    colour: t.choice(["always", "auto", "never"], { short: "c", bare: "always", default: "auto" }),
    all: t.flag(),
  },
});

test.each([
  [[], { colour: "auto" }],
  [["--colour"], { colour: "always" }],
  [["--colour=never"], { colour: "never" }],
  [["-cnever"], { colour: "never" }],
  [["--colour", "never"], { colour: "always", folder: "never" }],
  [["-c", "never"], { colour: "always", folder: "never" }],
])("an optional value must be attached: %j", (argv, values) => {
  expect(list.parse(argv)).toEqual({ all: false, ...values });
});

test.each([
  [["colour"], { colour: "always", all: false }],
  [["colour", "never"], { colour: "never", all: false }],
  [["colour", "all"], { colour: "always", all: true }],
  [["colour", "--all"], { colour: "always", all: true }],
])("a keyword takes the next word unless that is an option: %j", (argv, values) => {
  expect(list.parse(argv, { keywords: true })).toEqual(values);
});
