import { expect, test } from "vitest";
import { folderFor } from "./arangodep.js";
import { serveArango } from "./servers/arango.js";
import { silence } from "./servers/http.js";

const SOURCE = 'throw new Error("never run");\nexports.GET = () => "é";\n';
const ADD = "modules add path /com/kaerus/render ./render.js";

async function setUp(source = SOURCE, settings = {}) {
  const server = await serveArango(settings);
  return { server, ...folderFor(server, { "render.js": source }) };
}

test("add creates the collection, deploys a module, and then updates it", async () => {
  const { server, run, ok, write } = await setUp();
  const stdout = "Deployed module to path /com/kaerus/render with id _modules/1001\n";
  expect(await run(ADD)).toMatchObject({ code: 0, stdout, stderr: "Created the collection _modules\n" });
  expect(server.documents("_modules")).toMatchObject([{ path: "/com/kaerus/render", autoload: true, content: SOURCE }]);
  write("render.js", Buffer.from("\ufeff#!/usr/bin/env node\r\nexports.a = 'é';", "utf16le"));
  expect(await ok(`${ADD} autoload false`)).toBe(stdout);
  expect(server.documents("_modules")).toMatchObject([
    { autoload: false, content: "#!/usr/bin/env node\nexports.a = 'é';" },
  ]);
});

test("a syntax error names its line, and stops the upload unless forced", async () => {
  const { server, run } = await setUp("exports.a = 1;\nexports.b = ;\n");
  expect(await run(ADD)).toMatchObject({
    code: 1,
    stderr: "arangodep: ./render.js:2: Unexpected token ';'. Nothing was deployed\n",
  });
  expect(server.requests).toEqual([]);
  expect((await run(`${ADD} force`)).code).toBe(0);
});

test("an empty file is not deployed", async () => {
  const { run } = await setUp("\n");
  expect(await run(ADD)).toMatchObject({ code: 1, stderr: "arangodep: ./render.js is empty. Nothing was deployed\n" });
});

test("a module that changes during an update is not overwritten", async () => {
  const { server, run } = await setUp();
  await run(ADD);
  server.intercept = ({ method, body }) =>
    void (method === "PUT" && server.put("_modules", { ...body, content: "theirs" }));
  expect((await run(ADD)).stderr).toBe(
    "arangodep: _modules/1001 has just been changed by someone else, and is left as it is\n",
  );
  expect(server.documents("_modules")).toMatchObject([{ content: "theirs" }]);
});

test("list shows the source only with view, and escapes its control codes", async () => {
  const { server, ok } = await setUp();
  expect(await ok("modules list")).toBe("");
  server.put("_modules", { _key: "231096743", autoload: true, path: "/a", content: "// \x1b[2J\nx();\n" });
  const head = '{"_id":"_modules/231096743","_key":"231096743","_rev":"_r1001","autoload":true,"path":"/a"}\n';
  expect(await ok("modules list")).toBe(head);
  expect(await ok("modules list view")).toBe(`${head}// \\u001b[2J\nx();\n`);
  server.put("_modules", { path: "/b", content: "" });
  expect(await ok("modules list id _modules/231096743 view")).toBe(`${head}// \\u001b[2J\nx();\n`);
});

test("list reads every page", async () => {
  const { server, ok } = await setUp();
  for (let count = 0; count < 2001; count++) server.put("_modules", { path: `/m${count}` });
  expect(new Set((await ok("modules list")).trimEnd().split("\n")).size).toBe(2001);
});

test.each([
  ["path /a", "there is no module at /a"],
  ["id _modules/a", "there is no _modules/a"],
  ["id a", "there is no _modules/a"],
])("remove %s takes that module only", async (words, message) => {
  const { server, ok, run } = await setUp();
  for (const key of ["a", "b"]) server.put("_modules", { _key: key, path: `/${key}` });
  expect(await ok(`modules remove ${words}`)).toBe("Removed module /a with id _modules/a\n");
  expect(server.documents("_modules")).toMatchObject([{ path: "/b" }]);
  expect(await run(`modules remove ${words}`)).toMatchObject({ code: 1, stderr: `arangodep: ${message}\n` });
});

test("the login and the database reach the server, and a wrong one is named", async () => {
  const { server, ok, run } = await setUp(SOURCE, { database: "shop", login: "ops:pä東" });
  const env = { ARANGODEP_USER: "ops", ARANGODEP_PASSWORD: "pä東" };
  await ok(`modules list remote ${server.url}/_db/shop`, { env });
  expect((await run("modules list", { env })).stderr).toBe(`arangodep: ${server.url} has no database "_system"\n`);
  expect((await run("modules list")).stderr).toBe(
    `arangodep: ${server.url} refused the user "root". Check ARANGODEP_USER and ARANGODEP_PASSWORD\n`,
  );
});

test("a server that is silent or down is named", async () => {
  const silent = await setUp();
  silent.server.intercept = silence;
  expect((await silent.run("modules list --timeout 50ms")).stderr).toBe(
    `arangodep: ${silent.server.url} did not answer within 0.05s. Try again, or raise --timeout\n`,
  );
  const { server, run } = await setUp();
  await server.close();
  expect((await run("modules list")).stderr).toContain(`the connection to ${server.url} failed: connect ECONNREFUSED`);
});

test("a server that is not ArangoDB is named", async () => {
  const { server, run } = await setUp();
  server.intercept = () => [200, "<h1>Welcome</h1>"];
  expect((await run("modules list")).stderr).toBe(`arangodep: ${server.url} does not answer as ArangoDB does\n`);
});
