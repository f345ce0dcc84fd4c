import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { CommandError, command, program, t } from "bosun";
import { formats } from "bosun/formats";
import { config } from "bosun/launch";
import { callCommand, completeWords } from "bosun/plugin";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { ISSUES, list } from "./support.js";

test.each([
  ["", "ID  TITLE  STATE\n10  Crash  open\n 9  Typo   closed\n"],
  ["--fields title,id --sort id", "TITLE  ID\nTypo    9\nCrash  10\n"],
  ["--fields id --sort -title -o json", '[{"id":9},{"id":10}]\n'],
  ["--output=csv --sort state", "id,title,state\r\n9,Typo,closed\r\n10,Crash,open\r\n"],
  ["-oyaml --fields id --fields state", "- id: 10\n  state: open\n- id: 9\n  state: closed\n"],
  ["--fields id -o csv --json", '[{"id":10},{"id":9}]\n'],
])("list %s", async (words, stdout) => {
  expect(await list(words)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test.each(["json", "yaml", "csv"])("with -o %s, stdout holds only the result", async (format) => {
  const run = (_, ctx) => {
    ctx.print("working");
    return 7;
  };
  const { stdout, stderr } = await list(`-o ${format}`, { run, text: () => "seven" });
  expect([stdout.trim(), stderr]).toEqual(["7", "working\n"]);
});

test.each([
  ["-o json", "gone"],
  ["--nope -o json", "unknown-option"],
  ["--nope --output=json", "unknown-option"],
  ["-ojson extra", "unexpected-word"],
])("with list %s, the error is JSON", async (words, code) => {
  const run = () => {
    throw new CommandError("it has gone", { code: "gone" });
  };
  expect(JSON.parse((await list(words, { run })).stderr).error.code).toBe(code);
});

test("in other formats an error is text", async () => {
  expect(await list("-o yaml --sort titel")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: 'app: unknown field "titel". Did you mean "title"?\n',
  });
});

test("a command keeps its own --output, -o and --sort", async () => {
  const options = { output: t.path(), sort: t.flag(), owner: t.string({ short: "o" }) };
  const { stdout } = await list("--output json -o json --sort", { options, run: (values) => values });
  expect(stdout).toBe("output: json\nsort:   true\nowner:  json\n");
  const short = { options: { owner: t.string({ short: "o" }) }, run: (values) => values };
  expect((await list("-o ann --output yaml", short)).stdout).toBe("owner: ann\n");
  expect((await list("--nope -o json", short)).stderr).toMatch(/^app: unknown option/);
});

test.each([
  ["table", "ID\n 1\n"],
  ["json", '{"id":1}\n'],
  ["yaml", "---\nid: 1\n"],
  ["csv", "id\r\n1\r\n"],
])("a stream stays one as %s", async (format, first) => {
  const stdout = new PassThrough({ encoding: "utf8" });
  let seen = "";
  const arrived = new Promise((resolve) => {
    stdout.on("data", (text) => {
      seen += text;
      if (seen === first) resolve();
    });
  });
  async function* run() {
    yield { id: 1, more: true };
    await arrived;
    yield { id: 2 };
  }
  const app = program({ name: "app", plugins: [formats()], run });
  expect(await app.run(["-o", format, "--fields", "id"], { stdout })).toBe(0);
  expect(seen).toMatch(/2/);
});

test("a format of one's own gets the sorted and chosen records", async () => {
  async function* pairs({ items, chosen }) {
    for await (const item of items) yield `${chosen.map((field) => `${field}=${item[field]}`).join(" ")}\n`;
  }
  const plugins = [formats({ formats: { pairs } })];
  expect((await list("-o pairs --sort id --fields ID,state", ISSUES, { plugins })).stdout).toBe(
    "id=9 state=closed\nid=10 state=open\n",
  );
  expect((await list("-o xml", ISSUES, { plugins })).stderr).toContain("one of table, json, yaml, csv, pairs");
  expect(() => formats({ formats: { json: pairs } })).toThrow('"json" cannot be replaced');
});

test("a config file may choose the format", async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "app.config.json"), '{ "output": "json" }');
  const options = { cwd, plugins: [config(), formats()] };
  expect((await list("--fields id", ISSUES, options)).stdout).toBe('[{"id":10},{"id":9}]\n');
  expect(JSON.parse((await list("--fields x", ISSUES, options)).stderr).error.code).toBe("unknown-field");
});

test("in a session the options come before the filters, and hold for one line", async () => {
  const app = program({
    name: "app",
    plugins: [formats(), shell()],
    commands: { list: command({ run: () => ISSUES }) },
  });
  const stdin = "list --sort id -o yaml | where id > 0 | fields id\nlist | fields id";
  expect((await invoke(app, "shell", { stdin })).stdout).toBe("- id: 9\n- id: 10\nID\n10\n 9\n");
});

test("a call that takes data gets it, whatever the format", async () => {
  const taken = [];
  const results = { beginStream() {}, add: (value) => taken.push(value) };
  const outer = command({
    async run(_, ctx) {
      const { stdin, stdout, stderr, env, cwd, signal } = ctx;
      await callCommand(ctx, { path: ["list"], values: {}, stdin, stdout, stderr, env, cwd, signal, results });
    },
  });
  const app = program({ name: "app", plugins: [formats()], commands: { outer, list: command({ run: () => ISSUES }) } });
  expect([(await invoke(app, "outer -o csv")).stdout, taken]).toEqual(["", [ISSUES]]);
});

test("--fields and --sort complete the command's columns", async () => {
  const commands = { list: command({ columns: ["id", "title", "state"], run: () => ISSUES }) };
  const app = program({ name: "app", plugins: [formats()], commands });
  const scope = { env: {}, cwd: ".", signal: new AbortController().signal, files: false };
  const offered = async (words, partial) => (await completeWords(app, words, partial, scope)).map(({ word }) => word);
  expect(await offered(["list", "--fields"], "title,")).toEqual(["title,id", "title,state"]);
  expect(await offered(["list", "--sort"], "s")).toEqual(["state"]);
});
