import { CommandError, command, group, lazy, plugin, program, scope, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const traced = (name, rest) =>
  scope({
    context(_values, ctx) {
      ctx.print(`open ${name}`);
      ctx.defer(() => ctx.print(`close ${name}`));
      return { [name]: name };
    },
    async around(next, _values, ctx) {
      ctx.print(`enter ${ctx[name]}`);
      return `${name}(${await next()})`;
    },
    ...rest,
  });
const lines = async (app, line) => (await invoke(app, line)).stdout.trim().split("\n");

const cloud = scope({
  options: { profile: t.string({ default: "default", env: "ACME_PROFILE" }) },
  context: async ({ profile }) => ({ api: `api of ${profile}` }),
});
const list = command({ inherits: cloud, run: ({ profile }, ctx) => [profile, ctx.api] });

test("a scope's context is made from the same value that the handler gets", async () => {
  const app = program({ name: "acme", ...cloud, commands: { list, later: lazy({ load: () => list }) } });
  expect((await invoke(app, "list --profile prod")).value).toEqual(["prod", "api of prod"]);
  expect((await invoke(app, "later", { env: { ACME_PROFILE: "dev" } })).value).toEqual(["dev", "api of dev"]);
});

test("outer scopes run first, each once, whether or not a command names them", async () => {
  const outer = traced("outer");
  const inner = traced("inner", { inherits: outer });
  const commands = { named: command({ inherits: [inner, outer], run: () => "x" }), plain: command({ run: () => "x" }) };
  const app = program({ name: "app", ...outer, commands: { sub: group({ ...inner, commands }) } });
  const expected = [
    "open outer",
    "enter outer",
    "open inner",
    "enter inner",
    "outer(inner(x))",
    "close inner",
    "close outer",
  ];
  expect(await lines(app, "sub named")).toEqual(expected);
  expect(await lines(app, "sub plain")).toEqual(expected);
});

test("a guard that a command inherits runs for that command alone", async () => {
  const loggedIn = scope({
    inherits: cloud,
    context({ profile }, ctx) {
      throw new CommandError(`${ctx.api} has no login for ${profile}`);
    },
  });
  const app = program({
    name: "acme",
    ...cloud,
    commands: { list, drop: command({ inherits: loggedIn, run: () => "dropped" }) },
  });
  expect(await invoke(app, "drop")).toMatchObject({
    stdout: "",
    stderr: "acme: api of default has no login for default\n",
  });
  expect((await invoke(app, "list")).code).toBe(0);
});

test("help, the version, mistakes and a plugin's commands run no scope", async () => {
  const plugins = [plugin({ name: "extra", commands: { about: command({ run: () => "about" }) } })];
  const app = program({ name: "app", version: "1", ...traced("outer"), plugins, commands: { go: command({}) } });
  for (const line of ["go --help", "help go", "--version", "go now", "about"])
    expect((await invoke(app, line)).stdout).not.toContain("outer");
});

test("several scopes and a group's own options can stand side by side", async () => {
  const loud = scope({ inherits: cloud, options: { loud: t.flag() } });
  const sub = group({ ...cloud, ...loud, options: { own: t.int() }, commands: { list }, run: (values) => values });
  const app = program({ name: "app", commands: { sub } });
  expect((await invoke(app, "sub --loud --own 1")).value).toEqual({ profile: "default", loud: true, own: 1 });
  expect((await invoke(app, "sub list")).value).toEqual(["default", "api of default"]);
});

test("a program takes the options of what its scope inherits", async () => {
  const app = program({ name: "app", ...scope({ inherits: cloud }), commands: { list } });
  expect((await invoke(app, "list --profile prod")).value).toEqual(["prod", "api of prod"]);
});

test("around can try again, which opens the inner scopes anew", async () => {
  let opened = 0;
  const retry = scope({ around: (next) => next().catch(next) });
  const counted = scope({ context: () => ({ attempt: ++opened }) });
  const run = (_values, { attempt }) => (attempt === 1 ? Promise.reject(new Error("busy")) : attempt);
  expect((await invoke(program({ name: "app", ...retry, ...counted, run }), [])).value).toBe(2);
});

test("a stream passes through around", async () => {
  async function* run() {
    yield* ["a", "b"];
  }
  expect((await invoke(program({ name: "app", ...scope({ around: (next) => next() }), run }), [])).stdout).toBe(
    "a\nb\n",
  );
});

test("a scope's rules hold below it, and show once", async () => {
  const format = scope({ options: { a: t.flag(), b: t.flag() }, rules: [{ conflicts: ["a", "b"] }] });
  const app = program({ name: "app", ...format, commands: { go: command({ inherits: format }) } });
  expect((await invoke(app, "go -a -b")).stderr).toBe("app: --a and --b cannot be used together\n");
  expect((await invoke(app, "go --help")).stdout.match(/Give at most one/g)).toHaveLength(1);
});

test("an interrupt while a context is being made keeps the handler from running", async () => {
  const controller = new AbortController();
  let hasRun = false;
  const slow = scope({ context: async () => controller.abort() });
  const run = () => {
    hasRun = true;
  };
  const { code } = await invoke(program({ name: "app", ...slow, run }), [], { signal: controller.signal });
  expect([code, hasRun]).toEqual([130, false]);
});

test("mistakes in using scopes are named", async () => {
  expect(() => program({ name: "app", commands: { list } })).toThrow('no group above it has "profile". Spread');
  expect(() => group({ ...cloud, options: { profile: t.int() } })).toThrow(
    '"profile" is declared by a scope, and again',
  );
  const app = program({ name: "app", ...scope({ context: () => ({ user: "me" }) }), run() {} });
  expect((await invoke(app, [])).stderr).toBe("app: a scope cannot add ctx.user, which is taken\n");
});
