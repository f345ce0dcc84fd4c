import { join } from "node:path";
import { CommandError, command, scope, t } from "bosun";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { accept, connect, serveOne, texts, toolkit } from "./connect.js";

const echo = (values) => values;
const listedBy = async ({ client }) => (await client.listTools()).tools[0];

test("a map is an object, a size a number or a text, and a separator splits no item", async () => {
  const options = {
    limit: t.map(t.int()),
    size: t.bytes(),
    most: t.bytes(),
    tag: t.string({ multiple: true, separator: "," }),
  };
  const server = await serveOne({ options, run: echo }, { era: "current" });
  expect((await listedBy(server)).inputSchema.properties).toMatchObject({
    limit: { type: "object", additionalProperties: { type: "integer" } },
    size: { type: ["integer", "string"] },
    tag: { type: "array" },
  });
  const { structuredContent } = await server.go({ limit: { a: 1 }, size: "1.5KiB", most: 512, tag: ["a,b", "c"] });
  expect(structuredContent).toEqual({ limit: { a: 1 }, size: 1536, most: 512, tag: ["a,b", "c"] });
  expect(texts(await server.go({ limit: ["a=1"] }))).toEqual(["limit: must be an object"]);
});

test("an input is given as its text, and never as a file of the host", async () => {
  const file = join(tempFolder({ "key.txt": "private" }), "key.txt");
  const { go } = await serveOne({ args: { from: t.input() }, run: ({ from }) => from.text() });
  expect(texts(await go({ from: { text: "hello" } }))).toEqual(["hello"]);
  const refused = await go({ from: file });
  expect(refused.structuredContent.error.code).toBe("not-allowed");
  expect(texts(refused)).toEqual(['from: the host\'s files cannot be named from here. Give {"text": "…"}']);
});

test("nor can the answer to a question name a file of the host", async () => {
  const file = join(tempFolder({ "key.txt": "private" }), "key.txt");
  const go = command({ mcp: true, args: { from: t.input() }, run: ({ from }) => from.text() });
  const { call } = await connect(toolkit({ go }, { askMissing: true }), { onForm: () => accept(file) });
  expect((await call("go")).structuredContent.error.code).toBe("not-allowed");
});

test("an input that the server's own command line names is read for each call", async () => {
  const file = join(tempFolder({ "key.txt": "private" }), "key.txt");
  const app = toolkit({ go: command({ mcp: true, run: ({ key }) => key.text() }) }, { options: { key: t.input() } });
  const { call } = await connect(app, { argv: ["--key", file, "mcp"] });
  expect(texts(await call("go"))).toEqual(["private"]);
});

test("a one-way rule is told, and enforced", async () => {
  const options = { timeout: t.duration(), wait: t.flag() };
  const server = await serveOne({ options, rules: [{ when: "timeout", requires: ["wait"] }], run: echo });
  expect((await listedBy(server)).description).toBe("timeout needs wait.");
  expect(texts(await server.go({ timeout: "1s" }))).toEqual(["timeout cannot be used without wait"]);
});

test("a scope's options are arguments, and its context and wrapping run for each call", async () => {
  const cloud = scope({
    options: { profile: t.string({ default: "default" }) },
    context: ({ profile }) => ({ api: `api of ${profile}` }),
    around: async (next) => `<${await next()}>`,
  });
  const go = command({ mcp: true, inherits: cloud, run: (_values, ctx) => ctx.api });
  const { call } = await connect(toolkit({ go }, cloud));
  expect([texts(await call("go", { profile: "prod" })), texts(await call("go"))]).toEqual([
    ["<api of prod>"],
    ["<api of default>"],
  ]);
});

test("the program's scope does not run for the server itself", async () => {
  const guard = scope({ context: () => Promise.reject(new CommandError("not logged in", { hint: "Run kit login" })) });
  const { call } = await connect(toolkit({ go: command({ mcp: true, run() {} }) }, guard));
  expect(await call("go")).toEqual({
    isError: true,
    content: [{ type: "text", text: "not logged in\nRun kit login" }],
    structuredContent: { error: { code: "failed", message: "not logged in", hint: "Run kit login", exitCode: 1 } },
  });
});

test("onError turns a tool's failure into another", async () => {
  const go = command({ mcp: true, run: () => Promise.reject(new Error("401")) });
  const { call } = await connect(toolkit({ go }, { onError: () => new CommandError("log in first") }));
  expect(texts(await call("go"))).toEqual(["log in first"]);
});
