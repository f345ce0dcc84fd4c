import { command, group, program, t } from "bosun";
import { expect, test } from "vitest";

const leaf = command({});

test.each([
  [{ options: { all: t.flag({ short: "a" }), any: t.flag({ short: "a" }) } }, '"all" and "any" are both named "-a"'],
  [{ options: { dryRun: t.flag(), "dry-run": t.flag() } }, '"dryRun" and "dry-run" are both named "dry-run"'],
  [{ options: { out: t.path(), to: t.path({ aliases: ["out"] }) } }, '"out" and "to" are both named "out"'],
  [{ args: { to: t.path() }, options: { to: t.path() } }, '"to" is both an arg and an option'],
  [{ args: { from: t.path({ optional: true }), to: t.path() } }, 'the required arg "to" follows an optional one'],
  [{ args: { from: t.path({ default: "." }), to: t.path() } }, 'the required arg "to" follows an optional one'],
  [{ args: { from: t.path({ raw: true }), to: t.path() } }, 'the arg "to" follows "from", which takes all'],
  [{ args: { from: t.path({ multiple: true }), to: t.path({ optional: true }) } }, 'the arg "to" follows "from"'],
  [{ args: { from: t.path({ multiple: true }), to: t.path(), as: t.path() } }, 'the arg "to" follows "from"'],
  [{ args: { force: t.flag() } }, 'the arg "force" is a flag'],
  [{ options: { all: t.flag({ short: "al" }) } }, 'the short name of "all" is not one character'],
  [{ options: { "--all": t.flag() } }, '"--all" has a name that cannot be typed'],
  [{ options: { all: t.flag } }, '"all" is not a parameter'],
])("a wrong command throws when it is defined (%#)", (spec, problem) => {
  expect(() => command({ name: "copy", ...spec })).toThrow(`command "copy": ${problem}`);
});

test("a command without a name is known by its summary", () => {
  expect(() => command({ summary: "Copy files", args: { force: t.flag() } })).toThrow('command "Copy files": ');
});

test.each([
  [{ commands: { list: leaf }, default: "show" }, 'the default "show" is not one of its commands'],
  [{ commands: { ls: leaf, list: command({ aliases: ["ls"] }) } }, '"list" has the alias "ls", which is taken'],
  [{ commands: { list: () => {} } }, '"list" is not a command'],
])("a wrong group throws when it is defined (%#)", (spec, problem) => {
  expect(() => group({ name: "files", ...spec })).toThrow(`group "files": ${problem}`);
});

test.each([
  [{ options: { verbose: t.flag() } }, '"verbose" is also a parameter of a group above it'],
  [{ options: { loud: t.int({ aliases: ["verbose"] }) } }, '"verbose" also names an option of a group above it'],
  [{ inherits: { options: { quiet: t.flag() } } }, 'no group above it has "quiet"'],
  [{ rules: [{ conflicts: ["verbose", "quiet"] }] }, 'a rule names the unknown "quiet"'],
])("a program checks each command against the groups above, and names its path (%#)", (spec, problem) => {
  const files = group({ commands: { copy: command(spec) } });
  expect(() => program({ name: "app", options: { verbose: t.flag({ short: "v" }) }, commands: { files } })).toThrow(
    `command "app files copy": ${problem}`,
  );
});
