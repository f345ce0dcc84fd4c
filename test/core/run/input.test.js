import { once } from "node:events";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { command, plugin, program, t } from "bosun";
import { callCommand } from "bosun/plugin";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

const reading = (how, settings) =>
  program({ name: "app", args: { file: t.input(settings) }, run: ({ file }) => how(file) });
const read = (how, content, settings) =>
  invoke(reading(how, settings), ["a.txt"], { cwd: tempFolder({ "a.txt": content }) });
const text = (file) => file.text();
const json = (file) => file.json();

test("a file is found from the run's folder, and - is stdin", async () => {
  const both = async (file) => [file.name, await file.text(), await file.json()];
  expect((await read(both, "[1]")).value).toEqual(["a.txt", "[1]", [1]]);
  expect((await invoke(reading(both, { default: "-" }), [], { stdin: "2" })).value).toEqual(["-", "2", 2]);
});

test.each([
  ["a byte-order mark", Buffer.from("\ufeffé\nb\n")],
  ["Windows line ends", Buffer.from("é\r\nb\r\n")],
  ["old Mac line ends", Buffer.from("é\rb\r")],
  ["UTF-16", Buffer.from("\ufeffé\r\nb\r\n", "utf16le")],
])("text with %s reads as a clean file does, and its stream is exact", async (_name, bytes) => {
  expect((await read(text, bytes)).value).toBe("é\nb\n");
  expect((await read(async (file) => (await buffer(file.stream())).equals(bytes), bytes)).value).toBe(true);
});

test.each([
  [text, Buffer.from("a\né", "latin1"), "line 2 is not valid UTF-8; save the file as UTF-8"],
  [json, " \n", "it is not JSON: it is empty"],
  [json, '{\n"a": 1,\n}', "it is not JSON: expected double-quoted property name, on line 3"],
  [json, "{\n“a”: 1}", "it is not JSON: it has the curly quote “ where a straight one belongs, on line 2"],
  [
    json,
    '{\n"title": "Search is very slow",\n"votes":\nNaN,\n"labels": []\n}',
    'it is not JSON: unexpected "N", on line 4',
  ],
  [json, "hunter2", 'it is not JSON: unexpected "h"'],
  [json, "[9007199254740993]", "a number in it cannot be held exactly"],
])("a refusal names the file and the cause (%#)", async (how, content, cause) => {
  expect(await read(how, content)).toMatchObject({ code: 2, stderr: `app: cannot read "a.txt": ${cause}\n` });
});

test("a file that was left open is closed by the time that the run ends", async () => {
  let stream;
  await read(async (file) => {
    stream = file.stream();
    await once(stream, "open");
  }, "a");
  expect(stream.closed).toBe(true);
});

test("text has a limit", async () => {
  expect((await read(text, "12345", { max: 5 })).value).toBe("12345");
  expect((await read(text, "123456", { max: 5 })).stderr).toContain("it is too large: the limit is 5 bytes");
});

test.each([
  ["b.txt", "there is no such file"],
  [".", "it is a folder"],
])("%s is refused before the handler runs", async (name, problem) => {
  expect(
    await invoke(
      reading(() => "ran"),
      [name],
      { cwd: tempFolder() },
    ),
  ).toMatchObject({
    code: 2,
    stdout: "",
    stderr: `app: file: cannot read "${name}": ${problem}\n`,
  });
});

test("there may be several, or none, but only one is stdin", async () => {
  const options = { part: t.input({ multiple: true }), extra: t.input() };
  const run = async ({ part, extra }) => [await Promise.all(part.map(text)), extra];
  const app = program({ name: "app", options, run });
  const cwd = tempFolder({ a: "1" });
  expect((await invoke(app, "--part a --part -", { cwd, stdin: "2" })).value).toEqual([["1", "2"], undefined]);
  expect((await invoke(app, "--part - --extra -")).stderr).toBe(
    "app: extra: stdin can be read only once, and part reads it\n",
  );
});

test("a plugin's option is opened too", async () => {
  const before = async (ctx, _values, { key }) => ctx.print(await key.text());
  const app = program({
    name: "app",
    plugins: [plugin({ name: "keys", options: { key: t.input() }, before })],
    run() {},
  });
  expect((await invoke(app, "--key -", { stdin: "k" })).stdout).toBe("k\n");
});

test("a call for a user gives the text itself, and names a file only if that is allowed", async () => {
  const path = join(tempFolder({ a: "on the host" }), "a");
  const call = async (file, allow) => {
    const run = async (_values, ctx) => {
      const { stdin, stdout, stderr, env, cwd, signal } = ctx;
      const client = { stdin, stdout, stderr, env, cwd, signal, user: { name: "model", role: "admin" }, allow };
      const { value, error } = await callCommand(ctx, { ...client, path: ["show"], values: { file } });
      return value ?? error.code;
    };
    const show = command({ args: { file: t.input() }, run: (values) => values.file.text() });
    return (await invoke(program({ name: "app", commands: { show }, run }), [])).value;
  };
  expect(await call({ text: "given" })).toBe("given");
  expect(await call(path)).toBe("not-allowed");
  expect(await call(`${path}-missing`)).toBe("not-allowed");
  expect(await call(path, { files: true })).toBe("on the host");
});

test("parse() says that it cannot open one", () => {
  expect(() => command({ args: { file: t.input() } }).parse(["-"])).toThrow("Use program()");
});
