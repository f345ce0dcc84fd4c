import { join } from "node:path";
import { t } from "bosun";
import { expect, test } from "vitest";
import { makeLink, tempFolder } from "../../helpers/files.js";
import { runIn } from "./support.js";

const options = { logLevel: t.string() };
const run = (files) => runIn(tempFolder(files), options);
const latin = (text) => Buffer.from(text, "latin1");

test.each([
  [{ ".apprc": 'logLevel\t= "a"' }],
  [{ ".apprc": "---\n---\nlogLevel: a\n---\n" }],
  [{ ".apprc": "logLevel: a", ".apprc.bak": "", ".apprc.txt": "" }],
  [{ ".apprc": "logLevel: a", "package.json": latin('{ "name": "app", "author": "é" }') }],
  [{ "app.config.cjs": 'exports.logLevel = "a";', "app.config.ts": "" }],
  [{ "package.json": '{ "//": 1, "//": 2, "a": { "b": 1, "b": 2 }, "app": { "logLevel": "a" } }' }],
])("%j is read", async (files) => {
  expect(await run(files)).toEqual({ logLevel: "a", stderr: "" });
});

test.each([
  [{ ".apprc.txt": "" }, undefined, 'ignored .apprc.txt: its name ends in ".txt"; rename it to .apprc'],
  [
    { "app.config.json.TXT": "" },
    undefined,
    'ignored app.config.json.TXT: its name ends in ".TXT"; rename it to app.config.json',
  ],
  [
    { ".apprc.ini": "" },
    undefined,
    'ignored .apprc.ini: there is no loader for ".ini" files; use JavaScript, TypeScript, JSON, YAML or TOML',
  ],
  [{ ".apprc.yml": "logLevel: a", ".apprc": "" }, "a", "ignored .apprc: .apprc.yml beside it is read instead"],
  [
    { ".apprc": "logLevel: a", "package.json": '{ "app": {} }' },
    "a",
    'ignored the key "app" of package.json: .apprc beside it is read instead',
  ],
  [
    { ".apprc": "log-level: b\nlogLevel: a" },
    "a",
    '.apprc: "log-level" is ignored, because "logLevel" sets the same option',
  ],
  [
    { ".apprc": '{ "logLevel": "b",\n"logLevel": "a" }' },
    "a",
    '.apprc:2: the key "logLevel" appears twice, and only the last one counts',
  ],
  [
    { "package.json": '{ "app": { "logLevel": "b", "logLevel": "a" } }' },
    "a",
    'package.json:1: the key "logLevel" appears twice, and only the last one counts',
  ],
])("%j draws a warning", async (files, logLevel, warning) => {
  expect(await run(files)).toEqual({ logLevel, stderr: `warning: ${warning}\n` });
});

test.each([
  ["package.json", latin('{ "app": {},\n"author": "é" }'), "2: not valid UTF-8; save the file as UTF-8"],
  ["package.json", latin('{ "app": {},\n"author": "\x95\\" }'), "2: not valid UTF-8; save the file as UTF-8"],
  ["package.json", "{ “app”: {} }", "1: found a curly quote “ (U+201C); type a plain one"],
  [".apprc", "logLevel: a\n---\n---\nlogLevel: b", "3: a config holds only one document"],
])("%s is refused, case %#", async (name, text, problem) => {
  expect(await run({ [name]: text })).toEqual({ stderr: `app: ${name}:${problem}\n` });
});

test("a link that leads nowhere draws a warning", async () => {
  const cwd = tempFolder();
  makeLink("gone", join(cwd, ".apprc"));
  expect((await runIn(cwd, options)).stderr).toBe("warning: ignored .apprc: it is a link that leads nowhere\n");
});

test("XDG_CONFIG_HOME counts only if it is absolute, and then needs no HOME", async () => {
  const cwd = tempFolder({ "xdg/app/config.yml": "logLevel: xdg", "home/.config/app/config.yml": "logLevel: home" });
  expect((await runIn(cwd, options, { HOME: join(cwd, "home"), XDG_CONFIG_HOME: "xdg" })).logLevel).toBe("home");
  expect((await runIn(cwd, options, { XDG_CONFIG_HOME: join(cwd, "xdg") })).logLevel).toBe("xdg");
});
