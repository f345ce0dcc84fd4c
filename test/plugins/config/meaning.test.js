import { t } from "bosun";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { runIn } from "./support.js";

function read(x, format, value) {
  const texts = { yaml: `x: ${value}`, toml: `x = ${value}`, json: `{ "x": ${value} }` };
  return runIn(tempFolder({ [`.apprc.${format}`]: texts[format] ?? `exports.x = ${value};` }), { x });
}

test.each([
  ["yaml", "00340434161094042557"],
  ["yaml", "True"],
  ["yaml", "FALSE"],
  ["yaml", "1e3"],
  ["json", "-0"],
  ["json", "1e+21"],
  ["toml", "1.10"],
  ["toml", "0x1F"],
  ["toml", "+1_000"],
  ["toml", "07:30:00"],
  ["toml", "2030-01-31 09:30:00.123456+01:00"],
])("in %s, %s reaches a string option as written", async (format, x) => {
  expect(await read(t.string(), format, x)).toEqual({ x, stderr: "" });
});

test.each([
  ["json", "8080.0", t.port(), 8080],
  ["yaml", "8.08e3", t.port(), 8080],
  ["toml", "8_080.0", t.port(), 8080],
  ["toml", "0b11", t.int(), 3],
  ["json", "-1.50e1", t.int(), -15],
  ["json", "9007199254740993.0", t.bigint(), 9007199254740993n],
  ["yaml", "0xFFFFFFFFFFFFFFFF", t.bigint(), 18446744073709551615n],
  ["yaml", "True", t.flag(), true],
  ["yaml", "True", t.count(), 1],
  ["yaml", "True", t.choice(["true", "auto"]), "true"],
  ["toml", "1.10", t.choice(["1.1", "1.10"]), "1.10"],
  ["toml", "1_000", t.custom({ name: "size", parse: Number }), 1000],
  ["toml", "2028-02-29", t.date(), new Date("2028-02-29")],
  ["toml", "[\n  1.0, # 2.0\n  1.10,\n]", t.string({ multiple: true }), ["1.0", "1.10"]],
  [
    "toml",
    '{ 1.10 = [{ a = 1_0.50 }, "2"], b = 07:30:00 }',
    t.json(),
    { 1: { 10: [{ a: 10.5 }, "2"] }, b: "07:30:00" },
  ],
  ["yaml", "[True, +01, -.5, 5., 0x10]", t.json(), [true, 1, -0.5, 5, 16]],
  ["cjs", 'new Set(["a", "b"])', t.string({ multiple: true }), ["a", "b"]],
  ["cjs", 'new Map([["a", new Set([1])]])', t.json(), { a: [1] }],
  ["cjs", 'new URL("https://example.com/")', t.string(), "https://example.com/"],
])("in %s, %s keeps its meaning", async (format, text, param, x) => {
  expect(await read(param, format, text)).toEqual({ x, stderr: "" });
});

test.each([
  ["toml", "2030-02-30", t.date(), ".apprc.toml:1: not valid TOML: there is no such day as 2030-02-30"],
  ["toml", "[2030-04-31T09:30:00Z]", t.json(), "there is no such day as 2030-04-31"],
  ["json", "8080.5", t.port(), '"8080.5" is not a port'],
  ["toml", "1.00000000000000000001", t.number(), "cannot be held exactly"],
  ["yaml", "[1.00000000000000000001]", t.json(), "cannot be held exactly"],
  ["yaml", "[.nan]", t.json(), "NaN is not usable JSON"],
  ["cjs", "{ a() {} }", t.json(), "a function is not usable JSON"],
  ["cjs", "exports", t.json(), "a value that holds itself is not usable JSON"],
  ["cjs", "new Set([1])", t.string(), "a list is not text"],
  ["cjs", "new Map()", t.string(), "a section is not text"],
  ["cjs", 'Promise.resolve("a")', t.string(), "an instance of Promise is not text"],
  ["cjs", "340434161094042557", t.string(), "a number that JavaScript has rounded is not text"],
])("in %s, %s is refused", async (format, text, param, problem) => {
  expect(await read(param, format, text)).toEqual({ stderr: expect.stringContaining(problem) });
});

test("a TOML key that looks like a date is only a key", async () => {
  const cwd = tempFolder({ ".apprc.toml": "[x.2030-02-30]\n2030-02-31 = 1\n[[x.b]]\nc = 1.0" });
  expect((await runIn(cwd, { x: t.json() })).x).toEqual({ "2030-02-30": { "2030-02-31": 1 }, b: [{ c: 1 }] });
});
