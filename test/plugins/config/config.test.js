import { cpSync } from "node:fs";
import { join, sep } from "node:path";
import { command, group, lazy, program, t } from "bosun";
import { config } from "bosun/launch";
import { invoke } from "bosun/testing";
import { describe, expect, test } from "vitest";
import { ROOT, tempFolder } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const report = (values, ctx) => ({ ...values, cwd: ctx.cwd, from: (key) => ctx.source(key) });

function tool(settings) {
  const start = command({ options: { foreground: t.flag() }, run: report, text: () => "" });
  const daemon = group({ options: { telnetPort: t.port({ env: "PORT", default: 23 }) }, commands: { start } });
  const unloadable = lazy({ load: () => Promise.reject(new Error("loaded off the path")) });
  return program({
    name: "tool",
    options: { logLevel: t.choice(["info", "debug"]) },
    commands: {
      daemon: lazy({ load: () => daemon }),
      arp: unloadable,
      show: command({ options: { wide: t.flag() }, run: report, text: () => "" }),
    },
    plugins: [config(settings)],
  });
}

async function run(files, line, { folder = ".", env = () => ({}), settings } = {}) {
  const root = tempFolder(files);
  const result = await invoke(tool(settings), line, { cwd: join(root, folder), env: env(root) });
  return { ...result, root, stderr: result.stderr.replaceAll(root + sep, "") };
}

/** Runs a program whose one option is `x`. */
async function read(param, text, name = ".onerc") {
  const root = tempFolder({ [name]: text, "sub/keep": "" });
  const app = program({ name: "one", options: { x: param }, run: ({ x }) => ({ x }), plugins: [config()] });
  const { value, stderr } = await invoke(app, [], { cwd: join(root, "sub") });
  return { root, x: value?.x, stderr: stderr.replaceAll(root + sep, "") };
}

describe("where the values come from", () => {
  test.each([
    ["tool.config.mjs", "export default { daemon: { telnetPort: 2323 } };"],
    ["Toolfile.toml", "[daemon]\ntelnet-port = 2323"],
    [".toolrc", "daemon:\n  telnetPort: 2323"],
    [".toolrc.json", '{ "daemon": { "start": { "telnetPort": 2323 } } }'],
    ["package.json", '{ "tool": { "telnetPort": 2323 } }'],
  ])("%s, further up, reaches an option of a lazy group", async (name, text) => {
    const { root, value, stderr } = await run({ [name]: text, "a/keep": "" }, "daemon start", { folder: "a" });
    expect([value.telnetPort, value.from("telnetPort"), value.cwd, stderr]).toEqual([
      2323,
      `config:${join(root, name)}`,
      join(root, "a"),
      "",
    ]);
  });

  test("the command line beats the environment, which beats the file, which beats the default", async () => {
    const files = { ".toolrc": "telnetPort: 3" };
    const env = () => ({ PORT: "2" });
    const runs = [
      run(files, "daemon start --telnet-port 1", { env }),
      run(files, "daemon start", { env }),
      run(files, "daemon start"),
      run({}, "daemon start"),
    ];
    expect((await Promise.all(runs)).map(({ value }) => value.telnetPort)).toEqual([1, 2, 3, 23]);
  });

  test("the innermost section wins, and only for its own commands", async () => {
    const files = { ".toolrc": "logLevel: info\ndaemon: { logLevel: debug }" };
    expect((await run(files, "daemon start")).value.logLevel).toBe("debug");
    expect((await run(files, "show")).value.logLevel).toBe("info");
  });

  test("the source is the extended file that gave the value", async () => {
    const files = { ".toolrc": "extends: ./base.yaml\nwide: true", "base.yaml": "logLevel: debug\nwide: false" };
    const { root, value } = await run(files, "show");
    expect([value.wide, value.from("logLevel")]).toEqual([true, `config:${join(root, "base.yaml")}`]);
  });

  test("null takes back what a base gave", async () => {
    const files = { ".toolrc": "extends: ./base.yaml\ntelnetPort: null", "base.yaml": "telnetPort: 1" };
    expect((await run(files, "daemon start")).value.telnetPort).toBe(23);
  });

  test("personal files lie under the project's", async () => {
    const files = {
      "work/.toolrc": "telnetPort: 1",
      "home/.toolrc": "telnetPort: 2\nlogLevel: debug",
      "home/.config/tool/config.toml": 'logLevel = "info"\nforeground = true',
    };
    const env = (root) => ({ HOME: join(root, "home") });
    const { value } = await run(files, "daemon start", { folder: "work", env });
    expect(value).toMatchObject({ telnetPort: 1, logLevel: "debug", foreground: true });
  });

  test("a key of package.json may name the file", async () => {
    const files = { "package.json": '{ "tool": "./conf/x.yaml" }', "conf/x.yaml": "wide: true" };
    expect((await run(files, "show")).value.wide).toBe(true);
  });

  test("--config, or its variable, replaces the search", async () => {
    const files = { ".toolrc": "wide: true", "x.yaml": "logLevel: debug" };
    const expected = { wide: false, logLevel: "debug" };
    expect((await run(files, "show --config x.yaml")).value).toMatchObject(expected);
    const options = { settings: { env: "RC" }, env: () => ({ RC: "x.yaml" }) };
    expect((await run(files, "show", options)).value).toMatchObject(expected);
  });

  test("--cwd moves the search and the context", async () => {
    const { root, value } = await run({ "other/.toolrc": "wide: true" }, "--cwd other show");
    expect(value).toMatchObject({ wide: true, cwd: join(root, "other") });
  });

  test("files replaces the usual places", async () => {
    const files = { ".toolrc": "wide: true", "etc/t.yaml": "logLevel: debug" };
    const { value } = await run(files, "show", { settings: { files: ["etc/t"] } });
    expect(value).toMatchObject({ wide: false, logLevel: "debug" });
  });

  test("a catch-all command reads the section of its group", async () => {
    const catchAll = command({ args: { word: t.string() }, options: { n: t.int() }, run: ({ n }) => ({ n }) });
    const app = program({ name: "one", commands: { go: group({ catchAll }) }, plugins: [config()] });
    const result = await invoke(app, "go far", { cwd: tempFolder({ ".onerc": "go: { n: 4 }" }) });
    expect(result).toMatchObject({ value: { n: 4 }, stderr: "" });
  });

  test("the folder of a daemon's operator is not searched", async () => {
    const cwd = tempFolder({ "tool.config.js": 'throw new Error("ran")' });
    const request = { program: tool(), path: [], env: { HOME: cwd }, cwd, warn() {}, user: { name: "ops" } };
    expect((await config().config(request, {})).get("logLevel")).toBeUndefined();
  });

  test("the --config of a session holds for its lines, and ends with it", async () => {
    const io = { cwd: tempFolder({ "x.yaml": "n: 1" }), env: {} };
    const show = command({ options: { n: t.int({ default: 0 }) }, run: ({ n }) => n });
    const session = command({ oneShot: true, run: async () => (await invoke(app, "show", io)).value });
    const app = program({ name: "one", commands: { show, session }, plugins: [config()] });
    expect((await invoke(app, "session --config x.yaml", io)).value).toBe(1);
    expect((await invoke(app, "show", io)).value).toBe(0);
  });

  test.each([{ config: "x.js" }, { cwd: "." }])("a daemon's operator may not give %j", async (given) => {
    const request = { program: tool(), path: [], env: {}, cwd: tempFolder(), warn() {}, user: { name: "ops" } };
    await expect(config().config(request, given)).rejects.toThrow("--config and --cwd cannot be used through a daemon");
  });
});

describe("the option's own type", () => {
  test.each([
    [t.string(), "x: 0042", "0042"],
    [t.string(), "x: 1.10", "1.10"],
    [t.string(), '{ "x": 1.10 }', "1.10"],
    [t.int(), "x: 0x1F", 31],
    [t.int(), "x = 1_000", 1000],
    [t.bigint(), '{ "x": 9007199254740993 }', 9007199254740993n],
    [t.flag(), "x: yes", true],
    [t.flag({ default: true }), "x: false", false],
    [t.count(), "x: 2", 2],
    [t.duration(), "x: 90s", 90_000],
    [t.date(), "x = 2030-01-31", new Date("2030-01-31")],
    [t.port({ multiple: true }), "x: [1, 2]", [1, 2]],
    [t.string({ multiple: true }), "x: a,b", ["a,b"]],
    [t.string({ multiple: true, default: ["a"] }), "x: []", []],
    [t.json(), "x: { a: [1.50, b] }", { a: [1.5, "b"] }],
    [t.path(), "x: '-'", "-"],
  ])("converts case %#", async (param, text, x) => {
    expect(await read(param, text)).toMatchObject({ x, stderr: "" });
  });

  test("a path is relative to the file", async () => {
    const { root, x } = await read(t.path(), "x: keys/host");
    expect(x).toBe(join(root, "keys/host"));
  });

  test.each([
    [t.port(), "x: 70000", '"70000" must be 0 to 65535'],
    [t.int(), "x: 1.5", '"1.5" is not a whole number'],
    [t.int(), "x: 1.00000000000000000001", '"1.00000000000000000001" is not a whole number'],
    [t.int(), "x: [1, 2]", "a list is not a whole number"],
    [t.string(), "x: { a: 1 }", "a section is not text"],
    [t.int({ secret: true }), "x: hunter2", '"***" is not a whole number'],
  ])("refuses case %#", async (param, text, problem) => {
    expect((await read(param, text)).stderr).toBe(`one: x (from .onerc): ${problem}\n`);
  });
});

describe("messages", () => {
  test.each([
    ["logLevl: info", 'unknown key "logLevl". Did you mean "logLevel"?'],
    ["daemon: { telnetPrt: 1 }", 'unknown key "daemon.telnetPrt". Did you mean "daemon.telnetPort"?'],
    ["deamon: { telnetPort: 1 }", 'unknown key "deamon". Did you mean "daemon"?'],
    ["show: { foreground: true }", 'unknown key "show.foreground"'],
    ["toString: 1", 'unknown key "toString"'],
    ['"\\e[2J": 1', 'unknown key "\\u001b[2J"'],
    ["daemon: true", '"daemon" is a command, so it takes a section of options, not a value'],
  ])("%s draws a warning, and the command runs", async (text, warning) => {
    expect(await run({ ".toolrc": text }, "daemon start")).toMatchObject({
      code: 0,
      stderr: `warning: .toolrc: ${warning}\n`,
    });
  });

  test("a lazy command off the path is neither loaded nor checked", async () => {
    const text = "$schema: x\nmine: 1\narp: { anything: 1 }\ndaemon: { telnetPort: 1 }";
    const result = await run({ ".toolrc": text }, "show", { settings: { ignore: ["mine"] } });
    expect(result).toMatchObject({ code: 0, stderr: "" });
  });

  test("a file draws at most ten warnings and a summary", async () => {
    const text = Array.from({ length: 500 }, (_, n) => `zzz${n}: 1`).join("\n");
    const lines = (await run({ ".toolrc": text }, "show")).stderr.trimEnd().split("\n");
    expect([lines.length, lines.at(-1)]).toEqual([11, "warning: .toolrc: more keys are unknown"]);
  });

  test("runs that share an environment hear a warning once", async () => {
    const [app, io] = [tool(), { cwd: tempFolder({ ".toolrc": "zzz: 1" }), env: {} }];
    expect((await invoke(app, "show", io)).stderr).toContain("unknown key");
    expect((await invoke(app, "show", io)).stderr).toBe("");
  });

  test.each([
    ["show", "tool: .toolrc:2: expected a value\n"],
    ["show --config gone.yaml", "tool: gone.yaml: no such file\n"],
    ["show --cwd gone", "tool: gone: no such folder\n"],
  ])("%s stops with exit code 2", async (line, stderr) => {
    expect(await run({ ".toolrc": '{\n"a": }' }, line)).toMatchObject({ code: 2, stderr });
  });

  test("help works beside a broken file, and lists the two options", async () => {
    const { code, stdout } = await run({ ".toolrc": "{ broken" }, "--help");
    expect([code, stdout.match(/--(config|cwd) <path>/g)]).toEqual([0, ["--config <path>", "--cwd <path>"]]);
  });
});

test("a plugin's command reads only its own section, and a key in the wrong place draws a warning", async () => {
  const stop = command({ options: { force: t.flag(), wait: t.int(), grace: t.int() }, run: (values) => values });
  const app = program({
    name: "tool",
    options: { force: t.flag(), quiet: t.flag() },
    commands: {},
    plugins: [config(), { name: "stopper", commands: { stop } }],
  });
  const cwd = tempFolder({ ".toolrc": "force: true\ngrace: 1\nstop:\n  wait: 5\n  quiet: true\n" });
  const { value, stderr } = await invoke(app, "stop", { cwd });
  expect(value).toEqual({ force: false, wait: 5, grace: undefined });
  expect(stderr.match(/unknown key "[\w.]+"/g)).toEqual(['unknown key "grace"', 'unknown key "stop.quiet"']);
});

describe("the look for a config before the launcher is loaded", () => {
  const manifest = '{ "one": { "x": "set" } }';

  test.each([
    ["a byte-order mark", `\ufeff${manifest}`],
    ["UTF-16", Buffer.from(`\ufeff${manifest}`, "utf16le")],
    ["a comment", `// mine\n${manifest}`],
    ["2 MB of blanks", manifest + " ".repeat(2_000_000)],
  ])("does not miss a package.json with %s", async (_, text) => {
    expect((await read(t.string(), text, "package.json")).x).toBe("set");
  });

  test("needs no other file when there is none", async () => {
    const cwd = tempFolder({
      "package.json": '{ "name": "one", "dependencies": { "one": "1" } }',
      "app.mjs": `import { program } from "bosun";
        import { config } from "bosun/launch";
        await program({ name: "one", run: () => "ran", plugins: [config()] }).main();`,
    });
    for (const file of ["package.json", "dist/index.mjs", "dist/launch.mjs"])
      cpSync(join(ROOT, file), join(cwd, "node_modules/bosun", file));
    expect(await node(["app.mjs"], { cwd, env: { HOME: cwd } })).toMatchObject({ code: 0, stdout: "ran\n" });
  });
});
