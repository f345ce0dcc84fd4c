import { join } from "node:path";
import { loadConfig } from "bosun/launch";
import { tasks } from "bosun/tasks";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

const SPACE = "found a no-break space (U+00A0); type a plain space";
const OPENING = "found a curly quote “ (U+201C); type a plain one";
const CLOSING = "found a curly quote ” (U+201D); type a plain one";
const DASH = "found an en dash – (U+2013); type a hyphen";
const FENCE = "found the ``` of a Markdown code block; delete those lines";
const KEEP = ", or put the text in plain quotes to keep it";

test.each([
  ["a.json", '{\n"a":\u00a01 }', 2, SPACE],
  ["a.json", "{\n“a”: 1 }", 2, OPENING],
  ["a.json", '{\n"a": "b”,\n"c": 1 }', 2, CLOSING],
  ["a.json", '{\n"a": –1 }', 2, DASH],
  ["a.json", '{\n\u200b"a": 1 }', 2, "found a zero-width space (U+200B); delete it"],
  ["a.json", '{\n"a": "“b” – c" "d": 1 }', 2, 'expected ","'],
  ["a.json", "```json\n{}\n```", 1, FENCE],
  ["a.toml", "a = 1\nb\u00a0= 2", 2, SPACE],
  ["a.toml", "a = 1\nb = “x”", 2, OPENING],
  ["a.toml", 'a = 1\nb = "x”\n', 2, CLOSING],
  ["a.toml", "a = 1\nb = x # “y”", 2, "not valid TOML: invalid value"],
  ["a.yaml", "a: 1\nb:\u00a02", 2, SPACE + KEEP],
  ["a.yaml", "a:\n\u00a0\u00a0b: 2", 2, SPACE + KEEP],
  ["a.yaml", "a: 1\nb: x\u00a0\n", 2, SPACE + KEEP],
  ["a.yaml", "a: 1\nb: x\u00a0# note", 2, SPACE + KEEP],
  ["a.yaml", "a:\n  -\u00a0x", 2, SPACE + KEEP],
  ["a.yaml", "a: 1\nb: “Main office”", 2, OPENING + KEEP],
  ["a.yaml", "a: 1\n“b”: 2", 2, OPENING + KEEP],
  ["a.yaml", "a: 1\nb: [x, “y, z”]", 2, OPENING + KEEP],
  ["a.yaml", "a: 1\nb: ‘it’s’", 2, `found a curly quote ‘ (U+2018); type a plain one${KEEP}`],
  ["a.yaml", 'a: 1\nb: "x”\nc: 1', 2, CLOSING],
  ["a.yaml", "a:\n  – x\n  – y", 2, DASH + KEEP],
  ["a.yaml", "a:\n- x\n– y", 3, DASH + KEEP],
  ["a.yaml", "a:\n  • x", 2, `found a bullet • (U+2022); type a hyphen${KEEP}`],
  ["a.yaml", "a: –5", 1, DASH + KEEP],
  ["a.yaml", "```yaml\na: 1\n```", 1, FENCE],
  [".arc", "port\u00a0= 80", 1, SPACE],
  [".arc", "port:\u00a080", 1, SPACE + KEEP],
  [".arc", '\u00a0{ "port": 80 }', 1, SPACE],
])("%s holding %j is refused at line %d", async (name, text, line, problem) => {
  const file = join(tempFolder({ [name]: text }), name);
  await expect(loadConfig(file)).rejects.toMatchObject({
    code: "config-invalid",
    message: `${file}:${line}: ${problem}`,
  });
});

test.each([
  ["a.yaml", "a: 10\u00a0km – it’s “far”", "10\u00a0km – it’s “far”"],
  ["a.yaml", "a: “Yes,” she said", "“Yes,” she said"],
  ["a.yaml", "a: – Twain", "– Twain"],
  ["a.yaml", "# “note”\u00a0\na: '“x”'", "“x”"],
  ["a.yaml", "a: |\n  – x\n  \u00a0“y”\n", "– x\n\u00a0“y”\n"],
  ["a.json", '{ "a": "“x”\u00a0" }', "“x”\u00a0"],
  ["a.toml", 'a = "– “x”"', "– “x”"],
])("%s holding %j keeps its text", async (name, text, a) => {
  expect(await loadConfig(name, { cwd: tempFolder({ [name]: text }) })).toEqual({ a });
});

test("a task's data has the same check", async () => {
  const cwd = tempFolder({ "menu.yaml": "items:\n  – x" });
  await expect(tasks({ cwd }).data.load("menu.yaml")).rejects.toThrow(`menu.yaml:2: ${DASH}`);
});
