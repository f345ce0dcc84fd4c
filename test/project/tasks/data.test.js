import { basename, join } from "node:path";
import { tasks } from "bosun/tasks";
import fc from "fast-check";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

test("dot paths get, set and delete", () => {
  const { data } = tasks();
  data.set("a.b", 1).set("hosts.example\\.com", [5]);
  expect(data.toJSON()).toEqual({ a: { b: 1 }, hosts: { "example.com": [5] } });
  expect([data.get("hosts.example\\.com.0"), data.get("a.b.c.d"), data.has("a.b")]).toEqual([5, undefined, true]);
  expect([data.delete("a.b"), data.delete("a.b"), data.get("a")]).toEqual([true, false, {}]);
});

test("merge is deep, replaces lists and leaves its source alone", () => {
  const source = { a: { b: 1, list: [1] } };
  const { options } = tasks();
  options.merge(source).merge("a", { c: { d: 2 }, list: [2] });
  expect([options.toJSON(), source]).toEqual([{ a: { b: 1, c: { d: 2 }, list: [2] } }, { a: { b: 1, list: [1] } }]);
});

test("union adds what a list lacks", () => {
  expect(tasks().data.set("a", "x").union("a", ["x", "y"]).union("a", "z").get("a")).toEqual(["x", "y", "z"]);
});

test("an object that holds itself is refused", () => {
  const circle = {};
  circle.self = circle;
  expect(() => tasks().data.merge(circle)).toThrow("cannot merge data that holds itself, or nests over 64 deep");
});

test("inherited names are ordinary keys", () => {
  const { data } = tasks();
  expect([data.get("constructor"), data.get("__proto__"), data.has("toString")]).toEqual([undefined, undefined, false]);
  expect(data.set("constructor.prototype.y", 1).get("constructor")).toEqual({ prototype: { y: 1 } });
  expect(() => data.set("__proto__.y", 1)).toThrow('"__proto__.y" cannot be set: __proto__ is not a key');
});

test("no path and no merged key reaches a prototype", () => {
  class Kept {}
  const keys = fc.array(fc.constantFrom("__proto__", "constructor", "prototype", "toString", "kept", "list"), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(keys, fc.constantFrom("set", "union", "merge"), (path, method) => {
    const data = tasks().data.set("kept", Kept).set("list", []);
    data.merge(JSON.parse(path.reduceRight((inner, key) => `{"${key}":${inner}}`, '{"y":1}')));
    if (!path.includes("__proto__")) data.set("kept", Kept)[method](`${path.join(".")}.y`, { y: 1 });
    return [{}, [], {}.toString, Object, new Kept(), Kept].every((value) => value.y === undefined);
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});

test("files of every format are merged, in order of name", async () => {
  const cwd = tempFolder({
    "d/a.json": '\ufeff{ "site": { "a": 1, "last": "a" }, // note\r\n}',
    "d/b.YAML": Buffer.from("\ufeffsite:\r\n  b: é\r\n", "utf16le"),
    "d/c.toml": '[site]\nlast = "c"',
    "d/d.mjs": "export default { site: { d: 4 } }",
    "d/empty.json": "",
  });
  const { data } = tasks({ cwd });
  await data.load("d/*");
  expect(data.toJSON()).toEqual({ site: { a: 1, b: "é", d: 4, last: "c" } });
});

test.each([
  [true, { "en.gb": [1] }],
  ["site.menu", { site: { menu: [1] } }],
  [(file) => basename(file).slice(0, 2), { en: [1] }],
])("the namespace %s places a file", async (namespace, expected) => {
  const { data } = tasks({ cwd: tempFolder({ "en.gb.json": "[1]" }) });
  await data.load("*.json", { namespace });
  expect(data.toJSON()).toEqual(expected);
});

test("a loader gets decoded text, and serves the generators below", async () => {
  const app = tasks({ cwd: tempFolder({ "names.TXT": "\ufeffa\r\nb" }) });
  app.data.loader("txt", (text) => text.split("\n"));
  app.register("inner", (inner) => inner.data.load("names.TXT", { namespace: true }));
  expect((await app.generator("inner")).data.toJSON()).toEqual({ names: ["a", "b"] });
});

test.each([
  ["b.json", '{\n"a" 1}', 'b.json:2: expected ":"'],
  ["b.json", "[1]", "b.json: it does not hold keys and values, so it needs a namespace"],
  ["b.csv", "a,b", 'b.csv: there is no loader for ".csv" files'],
])("%s holding %j is named, and nothing is merged", async (name, text, message) => {
  const cwd = tempFolder({ "a.json": '{"a":1}', [name]: text });
  const { data } = tasks({ cwd });
  await expect(data.load("*")).rejects.toThrow(join(cwd, message));
  expect(data.toJSON()).toEqual({});
});
