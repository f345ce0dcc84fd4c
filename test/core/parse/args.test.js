import { command, t } from "bosun";
import { expect, test } from "vitest";

test("required args may follow --", () => {
  expect(command({ args: { from: t.path(), to: t.path() } }).parse(["--", "a", "b"])).toEqual({ from: "a", to: "b" });
});

test("args fill from the left, and the rest are defaults or undefined", () => {
  const cut = command({ args: { file: t.path(), from: t.int({ default: 1 }), to: t.int({ optional: true }) } });
  expect(cut.parse(["f"])).toStrictEqual({ file: "f", from: 1, to: undefined });
  expect(cut.parse(["f", "2", "3"])).toEqual({ file: "f", from: 2, to: 3 });
});

test("a variadic arg takes every further value, with options between them", () => {
  const sum = command({ args: { terms: t.int({ multiple: true }) }, options: { hex: t.flag() } });
  expect(sum.parse(["1", "--hex", "2", "-3"])).toEqual({ terms: [1, 2, -3], hex: true });
});

test("a variadic arg needs one value unless it is optional", () => {
  expect(() => command({ args: { files: t.path({ multiple: true }) } }).parse([])).toThrow("missing <files>");
  expect(command({ args: { files: t.path({ multiple: true, optional: true }) } }).parse([])).toEqual({ files: [] });
});
