import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const parse = (word, settings) => command({ args: { size: t.bytes(settings) } }).parse(["--", word]).size;

test.each([
  ["0", 0],
  ["512", 512],
  ["512B", 512],
  ["10kB", 10_000],
  ["10 KB", 10_000],
  ["1.1mb", 1_100_000],
  ["1.5GiB", 1_610_612_736],
  [".5KiB", 512],
  ["1.1KiB", 1126],
  ["2TB", 2e12],
])("%s is %d bytes", (word, size) => {
  expect(parse(word)).toBe(size);
});

test.each([
  ["10M", "such as 512, 10kB or 1.5GiB"],
  ["-1", "such as"],
  ["", "such as"],
  ["1,5GB", "such as"],
  ["1.5", "a byte cannot be split"],
  ["9007199254740993", "too large to hold exactly"],
  ["9PiB", "too large to hold exactly"],
])("%j is refused", (word, reason) => {
  expect(() => parse(word)).toThrow(`is not a size (${reason}`);
});

test("bounds are in bytes", () => {
  expect(() => parse("2kB", { max: 1024 })).toThrow('size: "2kB" must be at most 1024 bytes');
});

test.each([
  [64_000, "64kB"],
  [65_536, "64KiB"],
  [1_500_000, "1.5MB"],
  [1_610_612_736, "1.5GiB"],
  [1001, "1001"],
])("help shows a default of %d as %s", async (size, text) => {
  const app = program({ name: "app", options: { size: t.bytes({ default: size }) }, run() {} });
  expect((await invoke(app, "--help")).stdout).toContain(`(default: ${text})`);
});
