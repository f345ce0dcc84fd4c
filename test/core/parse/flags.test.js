import { command, t } from "bosun";
import { expect, test } from "vitest";

const edit = command({
  options: { autoSave: t.flag({ default: true }), verbose: t.count({ short: "v" }), name: t.string() },
});

test("--no- turns a flag off, under its one key", () => {
  expect(edit.parse(["--no-auto-save"])).toStrictEqual({ autoSave: false, verbose: 0, name: undefined });
});

test("the last mention of a flag wins", () => {
  expect(edit.parse(["--no-auto-save", "--auto-save"]).autoSave).toBe(true);
});

test("a flag takes a value only when it is attached", () => {
  expect(edit.parse(["--auto-save=no"]).autoSave).toBe(false);
  expect(() => edit.parse(["--auto-save", "no"])).toThrow('unexpected word "no"');
  expect(() => edit.parse(["--auto-save=maybe"])).toThrow('auto-save: "maybe" is not true or false');
  expect(() => edit.parse(["--no-auto-save=yes"])).toThrow("--no-auto-save takes no value");
});

test.each(["--no-name", "--no-verbose", "--no-no-auto-save", "--no---auto-save"])("%s is unknown", (word) => {
  expect(() => edit.parse([word])).toThrow(`unknown option "${word}"`);
});

test("a count counts", () => {
  expect(edit.parse(["-vvv", "--verbose"]).verbose).toBe(4);
  expect(edit.parse(["--verbose=7"]).verbose).toBe(7);
});

test("an option that is really named no-something is itself", () => {
  expect(command({ options: { noCache: t.flag() } }).parse(["--no-cache"])).toEqual({ noCache: true });
});
