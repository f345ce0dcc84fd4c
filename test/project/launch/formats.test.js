import { join } from "node:path";
import { loadConfig, loadFile } from "bosun/launch";
import { describe, expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

const load = (name, content, more = {}, options = {}) =>
  loadConfig(name, { cwd: tempFolder({ [name]: content, ...more }), ...options });

const EXPECTED = { city: "Zürich", db: { port: 5432 } };
const OBJECT = '{\n  city: "Zürich",\n  db: { port: 5432 },\n}';
const JSON_TEXT = '{\n  "city": "Zürich",\n  "db": { "port": 5432 }\n}\n';
const YAML = "# settings\ncity: Zürich\ndb:\n  port: 5432\n";
const TOML = '# settings\ncity = "Zürich"\n\n[db]\nport = 5432\n';
const SAMPLES = [
  ["a.js", `module.exports = ${OBJECT};`],
  ["a.cjs", `module.exports = ${OBJECT};`],
  ["a.mjs", `export default ${OBJECT};`],
  ["a.ts", `export default ${OBJECT} satisfies object;`],
  ["a.mts", 'export const city: string = "Zürich";\nexport const db = { port: 5432 };'],
  ["a.cts", `const value: object = ${OBJECT};\nmodule.exports = value;`],
  ["a.json", JSON_TEXT],
  ["A.JSON", JSON_TEXT],
  ["comments.json", '// top\n{ "city": "Zürich", /* x */\n "db": { "port": 5432, },\n}'],
  ["a.yaml", YAML],
  ["a.yml", YAML],
  ["a.toml", TOML],
  [".jsonrc", `# settings\n${JSON_TEXT}`],
  [".yamlrc", YAML],
  [".tomlrc", TOML],
  ["package.json", `{ "name": "x", "tool": ${JSON_TEXT} }`],
];
const SAVED = {
  "UTF-8": (text) => text,
  "UTF-8 with a byte-order mark": (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

describe.each(Object.keys(SAVED))("saved as %s", (way) => {
  test.each(SAMPLES)("%s loads", async (name, text) => {
    expect(await load(`my café/${name}`, SAVED[way](text), {}, { packageKey: "tool" })).toStrictEqual(EXPECTED);
  });
});

test.each(["a.js", "a.mjs", "a.ts", "a.json", "a.yaml", "a.toml", ".arc"])(
  "an empty %s is no settings",
  async (name) => {
    expect(await load(name, "")).toEqual({});
    expect(await load(name, "\ufeff \n\n")).toEqual({});
  },
);

test("an .mjs file with top-level await loads", async () => {
  expect(await load("a.mjs", "export default { n: await Promise.resolve(1) };")).toEqual({ n: 1 });
});

test("a .ts file that imports an ESM-only package loads", async () => {
  const config = await load("a.ts", 'import { n } from "only";\nexport default { n: n as number };', {
    "node_modules/only/package.json": '{ "type": "module", "exports": { "import": "./x.js" } }',
    "node_modules/only/x.js": "export const n = await Promise.resolve(7);",
  });
  expect(config).toEqual({ n: 7 });
});

test.each(["a.cjs", "a.ts"])("%s runs once in a process", async (name) => {
  const cwd = tempFolder({ [name]: "exports.mark = Symbol();" });
  expect((await loadConfig(name, { cwd })).mark).toBe((await loadConfig(name, { cwd })).mark);
});

test("a script may export a promise", async () => {
  expect(await load("a.mjs", "export default Promise.resolve({ n: 1 });")).toEqual({ n: 1 });
  expect(await load("a.js", "module.exports = Promise.resolve({ n: 1 });")).toEqual({ n: 1 });
});

test("CommonJS that was compiled from an ES module gives its default export", async () => {
  expect(await load("a.js", "exports.__esModule = true; exports.default = { n: 1 };")).toEqual({ n: 1 });
});

test("loadFile gives every export of a script", async () => {
  const cwd = tempFolder({ "a.ts": "export const b = 2; export default 1;", "a.js": "exports.b = 2;" });
  expect({ ...(await loadFile("a.ts", { cwd })) }).toEqual({ b: 2, default: 1 });
  expect(await loadFile("a.js", { cwd })).toEqual({ b: 2 });
});

test.each([
  ["a.json", '{ "id": 9007199254740993 }'],
  ["a.yaml", "id: 9007199254740993"],
  ["a.toml", "id = 9007199254740993"],
])("%s keeps every digit of a large whole number", async (name, text) => {
  expect(await load(name, text)).toEqual({ id: 9007199254740993n });
});

test("YAML anchors and merge keys work, however often they are used", async () => {
  const uses = Array.from({ length: 300 }, (_, index) => `k${index}: { b: 3, <<: *base }`);
  const config = await load("a.yaml", ["base: &base { a: 1, b: 2 }", ...uses].join("\n"));
  expect(config.k299).toEqual({ a: 1, b: 3 });
});

describe("a registered loader", () => {
  test("may be a function of the text", async () => {
    const loaders = { ".env": (text) => Object.fromEntries([text.trim().split("=")]) };
    expect(await load("a.env", "\ufeffA=1\r\n", {}, { loaders })).toEqual({ A: "1" });
  });

  test("may be the first installed one of several require hooks", async () => {
    const events = [];
    const hook =
      'require.extensions[".up"] = (m, f) => { m.exports = { text: require("fs").readFileSync(f, "utf8") }; };';
    const options = { loaders: { ".up": ["absent", "hook"] }, onEvent: ({ type, name }) => events.push([type, name]) };
    expect(await load("a.up", "hi", { "node_modules/hook/index.js": hook }, options)).toEqual({ text: "hi" });
    expect(events).toEqual([["loader:success", "hook"]]);
  });

  test("that is not installed is named", async () => {
    const events = [];
    const options = { loaders: { ".zz": "absent" }, onEvent: ({ type, name }) => events.push([type, name]) };
    await expect(load("a.zz", "", {}, options)).rejects.toThrow(
      "it needs the loader absent (Cannot find module 'absent')",
    );
    expect(events).toEqual([["loader:failure", "absent"]]);
  });
});

describe("a broken file gives its path, line and cause", () => {
  test.each([
    ["a.json", '{\n"a": 1\n"b": 2 }', ':3: expected ","'],
    ["b.json", '{\r\n"a": "C:\\dir" }', ":2: unknown escape in a string; write a backslash as \\\\"],
    ["a.yaml", "a: 1\nb:\n\t- x\n", ":3: Tabs are not allowed as indentation"],
    ["b.yaml", "a: 1\na: 2\n", ':2: the key "a" appears twice'],
    ["c.yaml", "a: 1\n---\nb: 2\n", ":2: a config holds only one document"],
    ["d.yaml", "a: &x\n  b: *x\n", ':2: no complete anchor "x" comes before'],
    ["e.yaml", "a: 1\nb: !secret x\n", ":2: Unresolved tag: !secret"],
    ["f.yaml", "%YAML 1.1\n---\na: !!omap [b: 1]", ":3: Unresolved tag: tag:yaml.org,2002:omap"],
    ["a.toml", "a = 1\nb = hello\n", ":2: not valid TOML: invalid value"],
    ["latin.json", Buffer.from('{\n"a": "é" }', "latin1"), ":2: not valid UTF-8; save the file as UTF-8"],
    ["throws.js", '\nthrow new Error("no database");', ":2: no database"],
    ["throws.cjs", '\nthrow new Error("no database");', ":2: no database"],
    ["throws.mjs", '\nthrow new Error("no database");', ":2: no database"],
    ["throws.ts", 'type A = 1;\ninterface B {}\n\nthrow new Error("no database");', ":4: no database"],
    ["syntax.cjs", "\nlet a = ;", ":2: Unexpected token ';'"],
    ["syntax.mjs", "\nlet a = ;", ":2: Unexpected token ';'"],
    ["syntax.ts", "\nlet a = ;", ":2: Unexpected token"],
    ["needs.cjs", '\nrequire("absent");', ":2: Cannot find module 'absent'"],
    ["list.json", "[1]", ": a config holds keys and values, but this is a list"],
    ["function.mjs", "export default () => ({});", ": a config holds keys and values, but this is a function"],
    ["a.xml", "<a/>", ': there is no loader for ".xml" files; use JavaScript, TypeScript, JSON, YAML or TOML'],
  ])("%s", async (name, content, rest) => {
    const cwd = tempFolder({ [`my café/${name}`]: content });
    const file = join(cwd, "my café", name);
    await expect(loadConfig(file)).rejects.toMatchObject({ name: "LaunchError", file, message: file + rest });
  });

  test("the script's own error is the cause", async () => {
    const error = await load("a.mjs", 'throw new RangeError("mine");').catch((thrown) => thrown);
    expect([error.code, error.line, error.cause.name]).toEqual(["config-failed", 1, "RangeError"]);
  });

  test("a missing file and a folder are told apart", async () => {
    const cwd = tempFolder({ "a.json/x": "" });
    await expect(loadConfig("b.json", { cwd })).rejects.toThrow("b.json: no such file");
    await expect(loadConfig("a.json", { cwd })).rejects.toThrow("a.json: this is a folder, not a file");
  });
});

describe("limits", () => {
  const MIB = 1024 * 1024;
  const nested = {
    "a.json": (depth) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`,
    "flow.yaml": (depth) => `${"{a: ".repeat(depth)}1${"}".repeat(depth)}`,
    "block.yaml": (depth) => `a:\n${"- ".repeat(depth - 1)}1`,
    "inline.toml": (depth) => `a = ${"[".repeat(depth - 1)}1${"]".repeat(depth - 1)}`,
    "dotted.toml": (depth) => `${"a.".repeat(depth - 1)}a = 1`,
  };

  test("a data file may have 8 MiB, and no byte more", async () => {
    expect(await load("a.json", "{}".padEnd(8 * MIB))).toEqual({});
    await expect(load("a.json", "{}".padEnd(8 * MIB + 1))).rejects.toThrow(
      "larger than 8 MiB, the limit for a data file",
    );
  });

  test.each(Object.keys(nested))("%s may nest 64 deep, and no deeper", async (name) => {
    expect(await load(name, nested[name](64))).toHaveProperty("a");
    for (const depth of [65, 100_000]) {
      await expect(load(name, nested[name](depth))).rejects.toThrow("nested deeper than 64 levels");
    }
  });

  test("dots in TOML's strings, comments and numbers are not nesting", async () => {
    const dots = "a.".repeat(99);
    const text = `# ${dots}\na = "\\"${dots}"\nb = """\n${dots}"""\nc = '${dots}'\nd = [${"1.5,".repeat(99)}]`;
    expect(await load("a.toml", text)).toEqual({ a: `"${dots}`, b: dots, c: dots, d: Array(99).fill(1.5) });
  });

  test("a YAML alias explosion is refused", async () => {
    const rows = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`);
    await expect(load("a.yaml", ["a0: &a0 x", ...rows].join("\n"))).rejects.toMatchObject({
      code: "config-limit",
      message: expect.stringContaining("a.yaml:8: its aliases expand to more than 8 MiB"),
    });
  });
});
