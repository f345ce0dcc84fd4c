import { createRequire } from "node:module";
import minimist from "bosun/compat/minimist";
import { expect, test } from "vitest";
import { compare } from "./generate.js";

const require = createRequire(import.meta.url);

const NAMES = ["a", "b", "c", "n", "1", "foo", "bar", "no-foo", "x.y", "x.z", "x.foo", "x.y.z", "x", "é"];
const VALUES = "x true false 0 5 -5 1.5 .5 5. 1e3 1E3 0x1F 007 +1 - --- ---x a=b a.b /p 1_0".split(" ");
VALUES.push("", " ", "a\nb", "1\n");

function generate({ pick, chance, some }) {
  const names = () => (chance(30) ? pick(NAMES) : some(3, () => pick(NAMES)));
  const record = (make) => Object.fromEntries(some(3, () => [pick(NAMES), make()]));
  const letters = () => some(4, () => pick([..."abcn1e5.=-_/é\n"])).join("");
  const forms = [
    () => pick(VALUES),
    () => pick(VALUES),
    () => `--${pick(NAMES)}`,
    () => `--${pick(NAMES)}`,
    () => `--${pick(NAMES)}=${pick(VALUES)}`,
    () => `--no-${pick(NAMES)}`,
    () => `-${pick([..."abcn"])}`,
    () => `-${letters()}`,
    () => `--${pick(NAMES)}${letters()}`,
    () => pick(["--", "--no-", "--=", "--=a", "--_", "--\n", 7, 0]),
  ];
  const opts = {};
  if (chance(50)) opts.string = chance(10) ? "_" : names();
  if (chance(60)) opts.boolean = chance(25) ? chance(80) : names();
  if (chance(50)) opts.alias = record(names);
  if (chance(50)) opts.default = record(() => pick([1, "5", "x", true, false, null, undefined, [1], { y: 1 }]));
  if (chance(20)) opts.stopEarly = true;
  if (chance(30)) opts["--"] = true;
  // minimist throws at `--=a=b`, which has a test of its own.
  const words = some(7, () => pick(forms)()).filter((word) => !/^--=.*=/.test(word));
  return { words, opts, verdict: pick(["none", "none", false, true, undefined]) };
}

function observe(parse, { words, opts, verdict }) {
  const heard = [];
  const unknown = (word) => heard.push(word) && verdict;
  try {
    const result = parse([...words], { ...structuredClone(opts), ...(verdict !== "none" && { unknown }) });
    return { result, order: Object.keys(result), heard };
  } catch (error) {
    return { threw: error.name };
  }
}

test("30,000 generated cases give minimist's results", async () => {
  const seen = await compare({ count: 30_000, original: require("minimist"), ours: minimist, generate, observe });
  expect(seen.filter(({ result }) => result).length).toBeGreaterThan(25_000);
});

test("require() returns the function", () => {
  expect(require("bosun/compat/minimist")(["-x", "3", "-ab", "--no-c", "file"])).toEqual({
    _: ["file"],
    x: 3,
    a: true,
    b: true,
    c: false,
  });
});

test.each([
  ["--__proto__.y=1", { _: [] }],
  ["--__proto__=1", { _: [] }],
  ["--constructor", { _: [] }],
  ["--constructor.prototype.y=1", { _: [] }],
  ["--a.__proto__.y=1", { _: [], a: {} }],
  ["--_.constructor.constructor.prototype.y=1", { _: [] }],
  ["--toString=1", { _: [], toString: 1 }],
  ["--toString.y=1", { _: [], toString: { y: 1 } }],
])("%s changes nothing that is shared", (word, expected) => {
  expect({ ...minimist([word]) }).toEqual(expected);
  expect([{}.y, Object.prototype.toString.y, Function.prototype.y]).toEqual([undefined, undefined, undefined]);
});

test("a key that hides a method of the args does not stop them being collected", () => {
  expect([...minimist(["--_.push.y=1", "a"])._]).toEqual(["a"]);
  expect([].push.y).toBeUndefined();
});

test("a dotted key below a plain value is refused by name", () => {
  expect(() => minimist(["--a=1", "--a.b=2"])).toThrow('cannot set "a.b": "a" already has a plain value');
});

test.each([
  ["--port=80 --port.__proto__.y=1", { _: [], port: 80 }],
  ["--port=80 --port.__proto__=1", { _: [], port: 80 }],
  ["--name=a --name.constructor.y=1", { _: [], name: "a" }],
  ["--a.b --a.b.constructor=1", { _: [], a: { b: true } }],
])("%s leaves out the key that leads from a plain value to a prototype", (line, expected) => {
  expect([minimist, require("minimist")].map((parse) => parse(line.split(" ")))).toEqual([expected, expected]);
});

test("a name that starts with = may have a value", () => {
  expect(minimist(["--=a=b"])).toEqual({ _: [], "=a": "b" });
});

test("half a million words after stopEarly do not overflow the stack", () => {
  expect(minimist(Array(500_000).fill("a"), { stopEarly: true })._).toHaveLength(500_000);
});
