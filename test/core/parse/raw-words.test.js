import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const exec = command({ args: { tool: t.string(), words: t.string({ raw: true }) }, options: { quiet: t.flag() } });

test.each([
  [["ls"], []],
  [
    ["ls", "-l", "--quiet", "--help", "quiet"],
    ["-l", "--quiet", "--help", "quiet"],
  ],
  [["ls", "--", "-l"], ["-l"]],
  [
    ["ls", "-l", "--", "x"],
    ["-l", "--", "x"],
  ],
  [
    ["--", "ls", "--", "x"],
    ["--", "x"],
  ],
])("the words after the last named arg pass through: %j", (argv, words) => {
  expect(exec.parse(argv, { keywords: true })).toEqual({ tool: "ls", words, quiet: false });
});

test("a raw arg that stands alone begins at the first value", () => {
  const time = command({ args: { words: t.string({ raw: true }) }, options: { quiet: t.flag() } });
  expect(time.parse(["--quiet", "ls", "--quiet"])).toEqual({ words: ["ls", "--quiet"], quiet: true });
  expect(time.parse(["--", "--quiet"])).toEqual({ words: ["--quiet"], quiet: false });
});

test("a last ? is a raw word like any other", async () => {
  const app = program({ name: "app", keywords: true, args: { words: t.string({ raw: true }) }, run: (v) => v.words });
  expect((await invoke(app, ["ls", "?"])).value).toEqual(["ls", "?"]);
});
