import { join } from "node:path";
import { loadConfig } from "bosun/launch";
import { expect, test } from "vitest";
import { makeLink, tempFolder } from "../../helpers/files.js";

const load = (files) => loadConfig(Object.keys(files)[0], { cwd: tempFolder(files) });

test("extends is resolved from the file that says it", async () => {
  const config = await load({
    "a/b/rc.json": '{ "extends": "../../base/rc.json", "own": 1 }',
    "base/rc.json": '{ "extends": "./more", "base": 2 }',
    "base/more.yaml": "more: 3",
  });
  expect(config).toEqual({ own: 1, base: 2, more: 3 });
});

test("sections merge at every depth, and lists are replaced", async () => {
  const config = await load({
    "a.yaml": "extends: ./b.toml\ndb: { pool: { max: 9 }, hosts: [c] }",
    "b.toml": '[db]\nhosts = ["a", "b"]\npool = { min = 1, max = 2 }',
  });
  expect(config).toEqual({ db: { hosts: ["c"], pool: { min: 1, max: 9 } } });
});

test("two files may extend one base, which does not undo the first of them", async () => {
  const config = await load({
    "a.yaml": "extends: [./b.yaml, ./c.yaml]",
    "b.yaml": "extends: ./base.yaml\nx: b\ny: b",
    "c.yaml": "extends: ./base.yaml\ny: c",
    "base.yaml": "x: base\ny: base\nz: base",
  });
  expect(config).toEqual({ x: "b", y: "c", z: "base" });
});

test("a chain in which each file extends the next twice is read once", async () => {
  const chain = Array.from({ length: 60 }, (_, n) => [`${n}.yaml`, `extends: [./${n + 1}.yaml, ./${n + 1}.yaml]`]);
  expect(await load({ ...Object.fromEntries(chain), "60.yaml": "end: true" })).toEqual({ end: true });
});

test.each([
  ["main module", "shared", { "index.js": "module.exports = { n: 1 };" }],
  ["file", "shared/strict", { "strict.yaml": "n: 1" }],
  ["main data file", "shared", { "package.json": '{ "main": "rc.toml" }', "rc.toml": "n = 1" }],
  ["import-only entry", "shared", { "package.json": '{"exports":{"import":"./x.mjs"}}', "x.mjs": "export let n = 1" }],
])("a package's %s can be extended", async (_, name, files) => {
  const installed = Object.entries(files).map(([path, text]) => [`node_modules/shared/${path}`, text]);
  expect(await load({ "sub/a.yaml": `extends: ${name}`, ...Object.fromEntries(installed) })).toEqual({ n: 1 });
});

test.each(["base.json", ".\\base.json", "{ path: ., name: base, extensions: .json }"])(
  "a file beside it can be written as %s",
  async (base) => {
    expect(await load({ "a.yaml": `extends: ${base}`, "base.json": '{ "n": 1 }' })).toEqual({ n: 1 });
  },
);

test("a circle is shown, even through a link", async () => {
  const cwd = tempFolder({ "top.yaml": "extends: ./a", "a.yaml": "extends: ./b", "b.yaml": "extends: ./link.yaml" });
  const [a, b] = [join(cwd, "a.yaml"), join(cwd, "b.yaml")];
  makeLink(a, join(cwd, "link.yaml"));
  await expect(loadConfig("top.yaml", { cwd })).rejects.toMatchObject({
    code: "config-circular",
    message: `${b}: "extends" goes in a circle: ${a} -> ${b} -> ${a}`,
  });
});

test("a missing base names the file that wants it", async () => {
  await expect(load({ "a.yaml": "extends: ./gone" })).rejects.toThrow(
    'a.yaml: it extends "./gone", which is not a file or an installed package',
  );
});

test("an extends that is not a name is refused", async () => {
  await expect(load({ "a.yaml": "extends: 5" })).rejects.toThrow('"extends" takes a path, a package name or a list');
});

test.each([
  ["a.json", '{ "extends": "./b", "__proto__": { "bad": 1 }, "x": { "__proto__": { "bad": 1 } } }'],
  ["a.jsonc", '{ "extends": "./b", "__proto__": { "bad": 1 }, "x": { "__proto__": { "bad": 1 } }, }'],
  ["a.yaml", "extends: ./b\n__proto__: { bad: 1 }\nx: { __proto__: { bad: 1 } }"],
  ["a.toml", 'extends = "./b"\n__proto__.bad = 1\nx.__proto__.bad = 1'],
])("merging %s touches no prototype", async (name, text) => {
  const config = await load({ [name]: text, "b.json": '{ "x": {}, "constructor": { "prototype": { "bad": 1 } } }' });
  expect(JSON.stringify(config)).toBe('{"x":{},"constructor":{"prototype":{"bad":1}}}');
  expect([{}.bad, config.bad, config.x.bad]).toEqual([undefined, undefined, undefined]);
});

test("a script's instances and circles pass through, and its exports do not change", async () => {
  const cwd = tempFolder({
    "a.cjs": 'module.exports = { extends: "./b.cjs", db: { own: 1 } };',
    "b.cjs": "const ring = {}; ring.self = ring; module.exports = { db: { base: 2 }, ring, when: new Date(0) };",
  });
  const config = await loadConfig("a.cjs", { cwd });
  expect([config.db, config.ring.self === config.ring, config.when]).toEqual([{ base: 2, own: 1 }, true, new Date(0)]);
  expect((await loadConfig("b.cjs", { cwd })).db).toEqual({ base: 2 });
});
