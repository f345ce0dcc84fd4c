import { join } from "node:path";
import { CommandError, command, program, t } from "bosun";
import { mcp } from "bosun/mcp";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { handler, workers } from "bosun/workers";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { closedPort } from "./endings.js";

const get = command({ mcp: true, args: { port: t.port() }, run: ({ port }) => fetch(`http://127.0.0.1:${port}/`) });
const app = program({ name: "app", commands: { get }, plugins: [shell(), mcp()] });
const refused = (port) => `fetch failed: connect ECONNREFUSED 127.0.0.1:${port}`;
const because = (message, cause) => new Error(message, { cause });

test("a refused fetch tells its cause, as text, as JSON, in a script and to an MCP client", async () => {
  const port = await closedPort();
  expect((await invoke(app, `get ${port}`)).stderr).toBe(`app: ${refused(port)}\n`);
  expect(JSON.parse((await invoke(app, `get ${port} --json`)).stderr).error.message).toBe(refused(port));
  expect((await invoke(app, "shell", { stdin: `get ${port}` })).stderr).toBe(`app: line 1: ${refused(port)}\n`);
  const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "get", arguments: { port } } };
  const { stdout } = await invoke(app, "mcp", { stdin: `${JSON.stringify(call)}\n` });
  expect(JSON.parse(stdout).result.content[0].text).toBe(refused(port));
});

const circle = because("one");
circle.cause = because("two", circle);

test.each([
  [because("one", because("two", "three")), "one: two: three"],
  [because("one: two", because("two", new Error("three"))), "one: two: three"],
  [because("one", new AggregateError([new Error("two"), new Error("three")])), "one: two; three"],
  [because("one", { message: "two" }), "one: two"],
  [because("one", { headers: { authorization: "hush" } }), "one"],
  [because("one", new Error("cannot reach redis://ann:hush@db")), "one: cannot reach redis://ann:***@db"],
  [circle, "one: two"],
  [new CommandError("in my words", { cause: new Error("two") }), "in my words"],
  [new CommandError("failed: two", { cause: because("two", "three") }), "failed: two: three"],
])("the causes are told once each (%#)", async (error, message) => {
  const failing = program({ name: "app", run: () => Promise.reject(error) });
  expect((await invoke(failing, "")).stderr).toBe(`app: ${message}\n`);
});

test.each(["inline", "thread", "process"])("a cause is told without a secret value: %s", async (executor) => {
  const source = `export default ({ token }) => {
    throw new Error("login failed", { cause: new Error("refused " + token + " at /?key=" + encodeURIComponent(token)) });
  };`;
  const module = join(tempProject({ "login.js": source }), "login.js");
  const login = program({
    name: "app",
    options: { token: t.string({ secret: true, env: "TOKEN" }) },
    run: handler({ module, executor }),
    plugins: [workers()],
  });
  expect((await invoke(login, "", { env: { TOKEN: "hush hush" } })).stderr).toBe(
    "app: login failed: refused *** at /?key=***\n",
  );
});
