import { command, program, t } from "bosun";
import { Command } from "bosun/compat/commander";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const say = command({
  args: { words: t.string({ multiple: true }) },
  options: {
    dryRun: t.flag(),
    force: t.flag({ short: "f" }),
    x: t.flag(),
    note: t.string({ short: "n" }),
    size: t.int(),
    colour: t.string({ bare: "auto" }),
  },
  run: ({ words, note }) => (note ? [note, ...words] : words),
});
const exec = command({ args: { tool: t.string(), words: t.string({ raw: true }) }, run: ({ words }) => words });
const fail = command({ args: { text: t.string() }, run: ({ text }) => Promise.reject(new Error(text)) });
const app = program({ name: "app", commands: { say, exec, fail }, plugins: [shell()] });

test.each([
  ["–dry-run", '"–dry-run" (with an en dash, U+2013). Did you mean "--dry-run"?'],
  ["—dry-run", '"—dry-run" (with an em dash, U+2014). Did you mean "--dry-run"?'],
  ["−−dry−run", '"−−dry−run" (with a minus sign, U+2212). Did you mean "--dry-run"?'],
  ["‑‑force", '"‑‑force" (with a dash, U+2011). Did you mean "--force"?'],
  ["--dry–run", '"--dry–run" (with an en dash, U+2013). Did you mean "--dry-run"?'],
  ["-–force", '"-–" (with an en dash, U+2013). Did you mean "--force"?'],
  ["–-x", '"–-x" (with an en dash, U+2013). Did you mean "--x"?'],
  ["–f", '"–f" (with an en dash, U+2013). Did you mean "-f"?'],
  ["–fx", '"–fx" (with an en dash, U+2013). Did you mean "-fx"?'],
  ["–n1234", '"–n" (with an en dash, U+2013). Did you mean "-n"?'],
  ["–note=hush", '"–note" (with an en dash, U+2013). Did you mean "--note"?'],
  ["–no-force", '"–no-force" (with an en dash, U+2013). Did you mean "--no-force"?'],
  ["–help", '"–help" (with an en dash, U+2013). Did you mean "--help"?'],
  ["\u200b--force", '"\\u200b--force". Did you mean "--force"?'],
  ["--force\u200b", '"--force\\u200b". Did you mean "--force"?'],
])("%s is refused, in argv and in a line", async (word, problem) => {
  const refused = { code: 2, stdout: "", stderr: `app: unknown option ${problem}\n` };
  expect(await invoke(app, ["say", "a.txt", word])).toEqual(refused);
  expect(await invoke(app, `say a.txt ${word}`)).toEqual(refused);
});

test("cmd.parse and a shell refuse it too", async () => {
  expect(() => say.parse(["–force"])).toThrow(expect.objectContaining({ code: "unknown-option", word: "–force" }));
  const stderr = expect.stringContaining("an en dash");
  expect(await invoke(app, "shell", { stdin: "say a –force" })).toMatchObject({ code: 2, stdout: "", stderr });
});

test("a no-break space hides no option in argv, and parts the words of a line", async () => {
  expect((await invoke(app, ["say", "a.txt\u00a0--force"])).stderr).toBe(
    'app: unknown option "\\u00a0--force". Did you mean "--force"?\n',
  );
  expect((await invoke(app, "say a.txt\u00a0--force")).value).toEqual(["a.txt"]);
});

test("a keyword, an optional value and a default command hide none", async () => {
  const keyed = program({ name: "app", keywords: true, default: "say", commands: { say } });
  for (const line of ["say a dry‑run", "say a force\u200b", "say colour –force", "–force"]) {
    expect((await invoke(keyed, line)).error?.code, line).toBe("unknown-option");
  }
});

test.each([
  ['say "–force" \\–f', ["–force", "–f"]],
  ["say -- –force", ["–force"]],
  ["say --note –force a", ["–force", "a"]],
  ["say -n–5 a", ["–5", "a"]],
  ["say --note=a–f b", ["a–f", "b"]],
  ["exec ls –help", ["–help"]],
  ["say – — 1–5 −5 –other —hello —never —für", ["–", "—", "1–5", "−5", "–other", "—hello", "—never", "—für"]],
  ["say it’s ’90s 5” «oui»", ["it’s", "’90s", "5”", "«oui»"]],
  [`say "“a b”" '‘c’' \\“d”`, ["“a b”", "‘c’", "“d”"]],
])("%s is ordinary text", async (line, words) => {
  expect((await invoke(app, line)).value).toEqual(words);
});

test("argv may hold prose", async () => {
  const words = ["“Main office”", "oui\u00a0– non", "—No, never", "–n is short"];
  expect((await invoke(app, ["say", ...words])).value).toEqual(words);
});

test.each([
  ["say --note “Main office” x", "“ is a curly quote (U+201C)"],
  ["say --note=”Main office”", "” is a curly quote (U+201D)"],
  ["say ‘a b’", "‘ is a curly quote (U+2018)"],
  ["say „a b“", "„ is a curly quote (U+201E)"],
  ['say "a b”', "” is a curly quote (U+201D)"],
])("%s names the quote", async (line, problem) => {
  const stderr = `app: ${problem}. Only straight ones, " and ', quote a word\n`;
  expect(await invoke(app, line)).toEqual({ code: 2, stdout: "", stderr });
});

test.each([
  [["say\u200b"], 'unknown command "say\\u200b". Did you mean "say"?'],
  [["\ufeffsay"], 'unknown command "\\ufeffsay". Did you mean "say"?'],
  [["say", "--size=1\u00a0000"], 'size: "1\\u00a0000" is not a whole number'],
  [["say", "--size=1\u{e0020}2\u200d"], 'size: "1\\udb40\\udc202\\u200d" is not a whole number'],
  [["say", "--size=−5"], 'size: "−5" (with a minus sign, U+2212) is not a whole number'],
  [["say", "--size=👩‍💻می‌روم"], 'size: "👩‍💻می‌روم" is not a whole number'],
  [["fail", "no host db\u200b"], "no host db\\u200b"],
  [["fail", "cannot open 'a\u00a0b'"], "cannot open 'a\\u00a0b'"],
  [["fail", "l'hôte\u00a0: n'existe pas ⚠️"], "l'hôte\u00a0: n'existe pas ⚠️"],
])("the message for %j shows what cannot be seen", async (argv, message) => {
  expect((await invoke(app, argv)).stderr).toBe(`app: ${message}\n`);
});

test("results keep such characters", async () => {
  const text = "👩‍💻 می‌روم oui\u00a0! a\u200bb";
  expect((await invoke(app, ["say", text])).stdout).toBe(`${text}\n`);
  expect((await invoke(app, ["say", text, "--json"])).stdout).toBe(`["${text}"]\n`);
});

test("an adapted program reads words by its own rules", async () => {
  const old = new Command("old").arguments("[words...]").option("--force");
  old.action((words) => console.log(words.join()));
  expect((await invoke(await old.toProgram(), ["a", "–force"])).stdout).toBe("a,–force\n");

  const source = `import Program from "bosun/compat/node-program";
    Program.$("say", "Say", (_, words) => console.log(words.join()), { force: true, "": false });
    await Program("say “a b” –force");`;
  expect((await node(["old.js"], { cwd: tempProject({ "old.js": source }) })).stdout).toBe("“a,b”,–force\n");
});
