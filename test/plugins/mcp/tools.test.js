import { command, group, lazy, plugin, program, t } from "bosun";
import { config } from "bosun/launch";
import { mcp } from "bosun/mcp";
import { invoke } from "bosun/testing";
import { expect, test, vi } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { connect, serveOne, texts, toolkit } from "./connect.js";

const tool = (spec) => command({ mcp: true, run: (values) => values, ...spec });

test("a command that opts in is listed with its description, schema and hints", async () => {
  const add = tool({
    summary: "Add route",
    description: "At once.",
    mcp: { destructive: false, idempotent: true },
    args: { network: t.ipv4({ help: "Network address" }) },
    options: { autoSave: t.flag(), metric: t.int({ min: 1, default: 5 }), trace: t.flag({ hidden: true }) },
    rules: [{ conflicts: ["autoSave", "metric"] }],
  });
  const { client } = await connect(toolkit({ route: group({ commands: { add } }) }, { summary: "Routes" }));
  expect(client.getServerVersion()).toEqual({ name: "kit", version: "1.2.3" });
  expect(client.getInstructions()).toBe("Routes");
  expect((await client.listTools()).tools).toEqual([
    {
      name: "route_add",
      title: "route add",
      description: "Add route\n\nAt once.\n\nGive at most one of: autoSave, metric.",
      inputSchema: {
        type: "object",
        properties: {
          network: { type: "string", format: "ipv4", description: "Network address" },
          autoSave: { type: "boolean" },
          metric: { type: "integer", minimum: 1, default: 5 },
        },
        required: ["network"],
        additionalProperties: false,
      },
      annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true },
    },
  ]);
});

test("a tool is destructive unless it says otherwise", async () => {
  const { client } = await connect(toolkit({ wipe: tool(), show: tool({ mcp: { readOnly: true } }) }));
  expect((await client.listTools()).tools.map((one) => one.annotations)).toEqual([
    { readOnlyHint: false, destructiveHint: true },
    { readOnlyHint: true, destructiveHint: false },
  ]);
});

test("a command that does not opt in, or is oneShot, is neither listed nor callable", async () => {
  const run = vi.fn();
  const { names, call } = await connect(
    toolkit({ show: tool(), plain: command({ run }), local: tool({ oneShot: true, run }) }),
  );
  expect(await names()).toEqual(["show"]);
  await expect(call("plain")).rejects.toMatchObject({
    code: -32602,
    message: 'MCP error -32602: unknown tool "plain"',
  });
  await expect(call("local")).rejects.toMatchObject({ code: -32602 });
  await expect(call("shwo")).rejects.toThrow('Did you mean "show"?');
  expect(run).not.toHaveBeenCalled();
});

test("lazy commands are found, and those behind mcp: false stay unloaded", async () => {
  const load = vi.fn();
  const { names } = await connect(toolkit({ a: lazy({ load: () => tool() }), b: lazy({ mcp: false, load }) }));
  expect(await names()).toEqual(["a"]);
  expect(load).not.toHaveBeenCalled();
});

test("what cannot be served is named on stderr, and the rest is served", async () => {
  const { names, stderr } = await connect(
    toolkit({
      ok: tool(),
      broken: lazy({ load: () => Promise.reject(new Error("no such file")) }),
      all: group({ mcp: true, commands: { inner: command({ run() {} }) } }),
      odd: tool({ role: "root" }),
    }),
  );
  expect(await names()).toEqual(["ok"]);
  expect(stderr().split("\n")).toEqual([
    'warning: "broken" is left out: no such file',
    'warning: commands that need the role "root" are left out: it is not among the roles of mcp()',
    'warning: "all" has no handler, so it is no tool. Set mcp on each command that is to be one',
    "",
  ]);
});

test("a program that is one command is one tool", async () => {
  const app = program({ name: "greet", mcp: true, args: { who: t.string() }, run: (v) => v, plugins: [mcp()] });
  const { client, call } = await connect(app, { argv: ["mcp"] });
  expect((await client.listTools()).tools[0].inputSchema.required).toEqual(["who"]);
  expect((await call("greet", { who: "mcp" })).structuredContent).toEqual({ who: "mcp" });
});

test.each([
  [{ a_b: tool(), a: group({ commands: { b: tool() } }) }, 'the tool name of "a b", "a_b", is also that of "a_b"'],
  [{ a: tool({ mcp: { name: "a b" } }) }, 'the tool name of "a", "a b", is not 1 to 64 letters, digits, _ and -'],
])("a tool name that cannot be used stops the server from starting (%#)", async (commands, message) => {
  expect(await invoke(toolkit(commands), ["mcp"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: `kit: ${message}. Give it another with mcp: { name }\n`,
  });
});

const ranked = {
  show: tool({ run: (_values, ctx) => ctx.user }),
  edit: group({ role: "operator", commands: { set: tool() } }),
  wipe: lazy({ role: "viewer", load: () => tool({ role: "admin" }) }),
};

test.each([
  [["mcp"], ["show"], "viewer"],
  [["mcp", "--role", "operator"], ["show", "edit_set"], "operator"],
  [["mcp", "--role", "admin"], ["show", "edit_set", "wipe"], "admin"],
])("%j serves %j", async (argv, expected, role) => {
  const { names, call } = await connect(toolkit(ranked), { argv });
  expect(await names()).toEqual(expected);
  expect((await call("show")).structuredContent).toEqual({ name: "mcp", role });
});

test("a tool above the role cannot be called", async () => {
  const { call } = await connect(toolkit(ranked));
  await expect(call("wipe")).rejects.toMatchObject({ code: -32602 });
});

test("a role that the program fixes cannot be changed from the command line", async () => {
  const app = toolkit(
    { a: tool({ role: "user" }), b: tool({ role: "root" }) },
    {},
    { role: "user", roles: ["user", "root"] },
  );
  expect(await (await connect(app)).names()).toEqual(["a"]);
  expect((await invoke(app, "mcp --role root")).stderr).toBe('kit: unknown option "--role"\n');
});

test("an unknown role is refused", async () => {
  expect((await invoke(toolkit({}), "mcp --role boss")).stderr).toBe(
    'kit: role: "boss" is not one of viewer, operator, admin\n',
  );
  expect((await invoke(toolkit({}, {}, { role: "boss" }), "mcp")).stderr).toBe(
    'kit: mcp(): the role "boss" is not among the roles [viewer, operator, admin]\n',
  );
});

test("the program's options on the server's command line hold for every call", async () => {
  const app = toolkit({ go: tool() }, { options: { server: t.host({ required: true }), quiet: t.flag() } });
  const { client, call } = await connect(app, { argv: ["--server", "db1", "mcp"] });
  expect(Object.keys((await client.listTools()).tools[0].inputSchema.properties)).toEqual(["quiet"]);
  expect((await call("go")).structuredContent).toEqual({ server: "db1", quiet: false });
  expect(texts(await call("go", { server: "other" }))).toEqual(['unknown argument "server"']);
});

test("a required value that the environment supplies need not be given", async () => {
  const options = { token: t.string({ required: true, env: "TOKEN", secret: true }) };
  const { client, go } = await serveOne({ options, run: ({ token }) => token.length }, { env: { TOKEN: "abc" } });
  expect((await client.listTools()).tools[0].inputSchema.required).toBeUndefined();
  expect((await go()).structuredContent).toEqual({ result: 3 });
});

test("plugins' hooks run for each call", async () => {
  const seen = [];
  const spy = plugin({
    name: "spy",
    context: () => ({ db: "open" }),
    after: ({ path }, { value }) => seen.push([path, value]),
  });
  const { call } = await connect(toolkit({ go: tool({ run: (_v, ctx) => ctx.db }) }, { plugins: [spy, mcp()] }));
  expect(texts(await call("go"))).toEqual(["open"]);
  expect(seen).toEqual([[["go"], "open"]]);
});

test("the server's --config and --cwd hold for every call, and are not the client's to give", async () => {
  const folder = tempFolder({ "chosen.json": '{ "go": { "metric": 7 } }' });
  const go = tool({ options: { metric: t.int() }, run: ({ metric }, { cwd }) => ({ metric, cwd }) });
  const argv = ["mcp", "--config", `${folder}/chosen.json`, "--cwd", folder];
  const { call } = await connect(toolkit({ go }, { plugins: [config(), mcp()] }), { argv });
  expect((await call("go")).structuredContent).toEqual({ metric: 7, cwd: folder });
  expect(texts(await call("go", { config: "other.js" }))).toEqual(['unknown argument "config"']);
});

test("a required option of the program that the config file gives is not required of the client", async () => {
  const folder = tempFolder({ "kit.config.json": '{ "token": "t0" }' });
  const options = { token: t.string({ required: true }), site: t.string({ required: true }) };
  const go = tool({ inherits: { options }, run: (values) => values });
  const app = toolkit({ go }, { options, plugins: [config(), mcp()] });
  const { client, call } = await connect(app, { argv: ["mcp", "--cwd", folder] });
  expect((await client.listTools()).tools[0].inputSchema.required).toEqual(["site"]);
  expect((await call("go", { site: "a" })).structuredContent).toEqual({ token: "t0", site: "a" });
});

test("a wrong value of the program's own option stops the server at its start", async () => {
  const app = toolkit({ go: tool() }, { options: { port: t.port() } });
  expect(await invoke(app, "--port 99999 mcp")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: 'kit: port: "99999" must be 0 to 65535\n',
  });
});

test.each([
  ['{ "role": "admin" }', ["look"]],
  ['{ "mcp": { "role": "admin" } }', ["look", "wipe"]],
])("only the section mcp of a config file sets the client's role: %s", async (text, expected) => {
  const folder = tempFolder({ "kit.config.json": text });
  const commands = { look: tool({ options: { role: t.string() } }), wipe: tool({ role: "admin" }) };
  const { names } = await connect(toolkit(commands, { plugins: [config(), mcp()] }), {
    argv: ["mcp", "--cwd", folder],
  });
  expect(await names()).toEqual(expected);
});

test("a command below a catch-all is a tool, which takes the caught word as a value", async () => {
  const ping = command({ mcp: true, run: ({ host }) => `pong from ${host}` });
  const catchAll = lazy({ load: () => group({ args: { host: t.host() }, commands: { ping } }) });
  const { names, call } = await connect(toolkit({ ping: command({ mcp: true, run() {} }) }, { catchAll }));
  expect(await names()).toEqual(["ping", "host_ping"]);
  expect((await call("host_ping", { host: "ping" })).structuredContent).toEqual({ result: "pong from ping" });
  expect((await call("host_ping", {})).structuredContent.error.code).toBe("missing-arg");
});

test("a catch-all's role holds for the commands below it", async () => {
  const commands = { ping: command({ mcp: true, run() {} }) };
  const catchAll = group({ role: "admin", args: { host: t.host() }, commands });
  expect(await (await connect(toolkit({}, { catchAll }))).names()).toEqual([]);
});

test("a catch-all whose tool name is taken is left out, and the server says so", async () => {
  const catchAll = command({ mcp: true, args: { host: t.host() }, run() {} });
  const { names, stderr } = await connect(toolkit({ host: command({ mcp: true, run() {} }) }, { catchAll }));
  expect(await names()).toEqual(["host"]);
  expect(stderr()).toContain('the tool name of "<host>", "host", is also that of "host"');
});
