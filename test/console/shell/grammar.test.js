import { command } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { lab } from "./lab.js";
import { script } from "./support.js";

test.each([
  ['echo "cat|dog"', "cat|dog\n"],
  [`echo 'a "b"' "c \\"d\\"" e\\ f`, 'a "b"|c "d"|e f\n'],
  ["echo a; echo b;; echo c;", "a\nb\nc\n"],
  ["! a comment\n# another\n  echo a#b c # the rest", "a#b|c\n"],
  ["echo $HOME `id` $(id) * > x", "$HOME|`id`|$(id)|*|>|x\n"],
  ["pai red co 3 gl", "colour: red\ncoats:  3\ngloss:  true\n"],
  ["sh ver", "version 2\n"],
])("%s", async (line, stdout) => {
  expect(await script(line)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test.each([
  ["|", 'a command must come before "|"'],
  ["export |", 'a filter must follow "|"'],
  ["export | | count", 'a filter must follow "|"'],
  ["export; echo 'a", "this quote is not closed"],
  ["export; echo a\\", "nothing follows the backslash"],
])("%s is a syntax error, and none of it runs", async (line, message) => {
  expect(await script(line)).toMatchObject({ code: 2, stdout: "", stderr: `lab: line 1: ${message}\n` });
});

test("a line stops at its first command that fails", async () => {
  expect(await script("echo a; fail 5; echo b")).toMatchObject({ code: 5, stdout: "a\n" });
});

test("help keeps a command's letter case", async () => {
  expect((await script("help listAll")).stdout).toMatch(/^Usage: listAll \[options\]\n\nList everything/);
});

test("a group's args reach its commands, in the context or on one line", async () => {
  expect((await script("interface eth1\nmtu 9000\nend\ninterface eth2 mtu 1500")).stdout).toBe(
    "eth1 mtu 9000\neth2 mtu 1500\n",
  );
});

test("a context's args are checked when it is entered", async () => {
  expect((await script("interface wlan0")).stderr).toContain('name: "wlan0" is not of the form');
  expect((await script("interface")).stderr).toContain("missing <name>");
});

test("parents are tried for a line that the context does not know, so pasted configuration works", async () => {
  const lines = [
    "interface eth0",
    " mtu 1",
    "!",
    "interface eth1",
    " mtu 2",
    " show",
    " show version",
    "exit",
    "mtu 3",
  ];
  expect(await script(lines.join("\n"))).toMatchObject({
    stdout: "eth0 mtu 1\neth1 mtu 2\ninterface eth1\nversion 2\n",
    stderr: 'lab: line 9: unknown command "mtu"\n',
  });
});

test("built-ins give way to a program's own names", async () => {
  const own = (text) => command({ run: () => text });
  const app = lab({ commands: { help: own("own help"), exit: own("own exit"), history: own("own history") } });
  const { stdout } = await invoke(app, ["shell"], { stdin: "help\nexit\nhistory\nquit\nexport" });
  expect(stdout).toBe("own help\nown exit\nown history\n");
});

test("a mistyped built-in gets a near match, and a one-shot command is refused", async () => {
  expect((await script("hisotry")).stderr).toContain('Did you mean "history"?');
  expect((await script("shell")).stderr).toBe(`lab: line 1: "shell" works only from the system's command line\n`);
});

test("all of help breaks at spaces, within the width", async () => {
  const { stdout } = await script("help");
  expect(stdout).toContain("and TAB to complete a word. Any\nunique start of a word will do.\n");
  expect(stdout.split("\n").filter((line) => line.length > 80)).toEqual([]);
});

test.each([
  ["toString", 'unknown command "toString"'],
  ["__proto__", 'unknown command "__proto__"'],
  [
    "export | constructor",
    'unknown filter "constructor": expected include, exclude, begin, count, head, tail, json, where, sort, fields, csv or another',
  ],
  ["export --__proto__.y=1", 'unknown option "--__proto__.y"'],
])("%s is as unknown as any other word", async (line, message) => {
  expect(await script(line)).toMatchObject({ code: 2, stderr: `lab: line 1: ${message}\n` });
});
