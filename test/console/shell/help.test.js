import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { openLab } from "./support.js";

test("? acts without Enter, leaves out what is given, and ends with <cr>", async () => {
  const { shows } = await openLab();
  expect(await shows("paint red gloss ?", "<cr>\nlab> paint red gloss")).toBe(
    [
      "lab> paint red gloss ?",
      "Help: paint",
      "    coats(1) <int>: Coats",
      "              <cr>",
      "lab> paint red gloss",
    ].join("\n"),
  );
});

test("? shows no <cr> while the command is incomplete", async () => {
  const { shows } = await openLab();
  expect(await shows("paint ?", "Gloss\nlab> paint")).not.toContain("<cr>");
});

test("? after the start of a word lists the words that match, built-ins too", async () => {
  const { shows } = await openLab();
  expect(await shows("ex?", "\nlab> ex")).toMatch(/^lab> ex\?\n +export: Export\n +exit: Leave.*\nlab> ex$/);
});

test("? is plain text in quotes, after Ctrl-V and in a value", async () => {
  const { shows } = await openLab();
  await shows('echo "why?" \x16?\r', "why?|?\nlab>");
  expect(await shows("fetch http://a.test/?q=1\r", "q=1\nlab>")).toContain("\nhttp://a.test/?q=1\n");
});

test("TAB completes commands, choices and keywords", async () => {
  const { shows } = await openLab();
  expect(await shows("pa\tr\tco\t2 g\t\r", "true\nlab>")).toContain("lab> paint red coats 2 gloss\n");
});

test("TAB extends to what the matches share, and then lists them", async () => {
  const { shows } = await openLab();
  await shows("paint gr\t", "lab> paint gre");
  expect(await shows("\t", "\nlab> paint gre")).toBe("lab> paint gre\ngreen  grey\nlab> paint gre");
});

test("TAB on a value with an async completer gives candidates, and nothing validates or runs", async () => {
  const { shows } = await openLab();
  await shows("visit Os\t", "Oslo   Osaka\nlab> visit Os");
  expect(await shows("\x17N\t", 'lab> visit "New York"')).not.toMatch(/VALIDATED|visited/);
});

test("a completer that hangs or fails does not block typing", async () => {
  const { shows } = await openLab();
  expect(await shows("visit Oslo slow a\tb broken c\td\r", "cd\nlab>")).toContain("visited Oslo ab cd");
});

test("TAB completes paths, through folders and spaces", async () => {
  const { shows } = await openLab({ cwd: tempFolder({ "my files/notes.txt": "", "other.txt": "" }) });
  expect(await shows("open m\tn\t\r", "txt\nlab>")).toContain("opened my files/notes.txt");
});

test("TAB and ? know the filters, and TAB the commands after help", async () => {
  const { shows } = await openLab();
  await shows("export | up\t\r", "EXPORTED\nlab>");
  await shows("export | head ?", "<cr>\nlab> export | head");
  expect(await shows("\x15help li\t\r", /Show help\nlab>$/)).toContain("lab> help listAll\nUsage: listAll");
});

test("ambiguous, incomplete and invalid are three errors, each with its caret", async () => {
  const { shows } = await openLab();
  expect((await shows("ex\rpaint\rpaint red coats two\r", "number\nlab>")).split("\n")).toEqual([
    "lab> ex",
    "     ^",
    '% "ex" is ambiguous: it could be export or exit',
    "lab> paint",
    "           ^",
    "% incomplete command: missing <colour> (Colour)",
    "lab> paint red coats two",
    "                     ^",
    '% coats: "two" is not a whole number',
    "lab>",
  ]);
});

test("the caret counts columns, and the line is shown again when output has come between", async () => {
  const { shows } = await openLab();
  expect(await shows("echo 日本; nope\r", '"nope"\nlab>')).toContain("日本\necho 日本; nope\n           ^\n");
});
