import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const parse = (label, argv, env) => command({ options: { label } }).parse(argv, { env }).label;

test("entries make a record, and the last of one key wins", () => {
  expect(parse(t.map(), ["--label", "a=1", "--label=b=x=y", "--label", "a="])).toEqual({ a: "", b: "x=y" });
});

test("without entries it is empty, or its default", () => {
  expect(parse(t.map(), [])).toEqual({});
  expect(parse(t.map(t.int(), { default: { cpu: 1 } }), [])).toEqual({ cpu: 1 });
  expect(parse(t.map(t.int(), { default: { cpu: 1 } }), ["--label", "gpu=2"])).toEqual({ gpu: 2 });
});

test("a variable and a separator hold several entries", () => {
  expect(parse(t.map({ env: "LABELS" }), [], { LABELS: "a=1, b=2" })).toEqual({ a: "1", b: "2" });
  expect(parse(t.map(t.int(), { separator: "," }), ["--label", "a=1,b=2"])).toEqual({ a: 1, b: 2 });
});

test.each([
  [t.map(), "a", 'label: "a" is not of the form key=value'],
  [t.map(), "=1", 'label: "=1" is not of the form key=value'],
  [t.map(t.int()), "a=x", 'label: "a=x" must have a value that is a whole number'],
  [t.map(t.int({ max: 4 })), "a=5", 'label: "a=5" must have a value that is at most 4'],
  [t.map(t.int({ secret: true })), "a=x", 'label: "***" is not of the form key=value'],
])("a wrong entry is refused (%#)", (type, word, message) => {
  expect(() => parse(type, ["--label", word])).toThrow(message);
});

test("__proto__ is a key like any other", () => {
  const value = parse(t.map(t.json()), ["--label", '__proto__={"admin":true}']);
  expect([Object.keys(value), value.admin]).toEqual([["__proto__"], undefined]);
});

test("values may convert asynchronously, and a map may be an arg", async () => {
  const upper = t.custom({ name: "name", parse: async (word) => word.toUpperCase() });
  const app = program({ name: "app", args: { names: t.map(upper) }, run: ({ names }) => names });
  expect((await invoke(app, "a=x b=y")).value).toEqual({ a: "X", b: "Y" });
  expect((await invoke(app, [])).stderr).toBe("app: incomplete command: missing <names>\n");
});

test("help shows the form of an entry and the default", async () => {
  const options = { limit: t.map(t.bytes(), { default: { disk: 1536, ram: 2e9 } }), label: t.map() };
  const { stdout } = await invoke(program({ name: "app", options, run() {} }), "--help");
  expect(stdout).toContain("--limit <key=bytes>  (repeatable; default: disk=1.5KiB, ram=2GB)");
  expect(stdout).toContain("--label <key=value>");
});

test.each([t.flag(), t.input(), t.map()])("some types cannot be its values (%#)", (type) => {
  expect(() => t.map(type)).toThrow("t.map() cannot hold values of the type");
});
