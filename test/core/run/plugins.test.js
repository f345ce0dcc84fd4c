import { CommandError, command, lazy, plugin, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const go = command({ args: { id: t.int() }, run: (values) => values, text: () => "result" });
const appWith = (...plugins) => program({ name: "app", keywords: true, commands: { go }, plugins });

test("hooks run in order, once however often the plugin is listed", async () => {
  const trace = () =>
    plugin({
      name: "trace",
      start: ({ io, action, path }) => void io.stdout.write(`start ${action} ${path}\n`),
      config: ({ warn }) => void warn("config"),
      context: (ctx) => ({ printed: ctx.print("context") }),
      before: (ctx, { id }) => {
        ctx.print(`before ${id}`);
        ctx.defer(() => ctx.print("cleanup"));
      },
      after: (ctx, { code, value }) => ctx.print(`after ${code} ${value.id}`),
    });
  expect(await invoke(appWith(trace(), trace()), "go 7")).toMatchObject({
    stdout: "start run go\ncontext\nbefore 7\nresult\ncleanup\nafter 0 7\n",
    stderr: "warning: config\n",
  });
});

test("a plugin's commands give way to the program's", async () => {
  const app = appWith(plugin({ name: "extra", commands: { go: command({}), about: command({ run: () => "about" }) } }));
  expect((await invoke(app, "about")).value).toBe("about");
  expect((await invoke(app, "go 1")).value).toEqual({ id: 1 });
});

test("a plugin's options go to its hooks, and are never keywords", async () => {
  const zone = t.custom({ name: "zone", parse: async (word) => word.toUpperCase() }, { env: "ZONE" });
  const app = appWith(
    plugin({ name: "cloud", options: { zone }, before: (ctx, _, options) => ctx.print(options.zone) }),
  );
  expect(await invoke(app, "go 1 --zone eu")).toEqual({
    code: 0,
    stdout: "EU\nresult\n",
    stderr: "",
    value: { id: 1 },
  });
  expect((await invoke(app, "go 1", { env: { ZONE: "us" } })).stdout).toBe("US\nresult\n");
  expect((await invoke(app, "go 1 zone eu")).code).toBe(2);
});

test("a plugin adds context members", async () => {
  const plugins = [plugin({ name: "db", context: async () => ({ tasks: ["a"], folder: "b" }) })];
  const run = (_, ctx) => [ctx.spinner("Working") && ctx.tasks, ctx.folder, ctx.cwd];
  expect((await invoke(program({ name: "app", plugins, run }), "", { cwd: "/srv" })).value).toEqual([
    ["a"],
    "b",
    "/srv",
  ]);
});

test.each(["log", "caller"])("a plugin cannot replace ctx.%s", async (key) => {
  expect(await invoke(appWith(plugin({ name: "db", context: () => ({ [key]: 1 }) })), "go 1")).toMatchObject({
    code: 1,
    stderr: `app: plugin "db": ctx.${key} is taken\n`,
  });
});

test("before can stop the command, and after hears of it", async () => {
  const guard = plugin({
    name: "guard",
    before: () => Promise.reject(new CommandError("locked", { exitCode: 77 })),
    after: (ctx, { code, error }) => ctx.print(`${code} ${error.message}`),
  });
  expect(await invoke(appWith(guard), "go 1")).toMatchObject({
    code: 77,
    stdout: "77 locked\n",
    stderr: "app: locked\n",
  });
});

test.each(["go", "go x", "nope"])("after is not called for the mistake %j", async (line) => {
  expect(await invoke(appWith(plugin({ name: "log", after: (ctx) => ctx.print("after") })), line)).toMatchObject({
    code: 2,
    stdout: "",
  });
});

test("start can take the run over", async () => {
  const app = appWith(plugin({ name: "own", start: ({ action }) => (action === "welcome" ? 5 : undefined) }));
  expect(await invoke(app, [])).toMatchObject({ code: 5, stdout: "" });
  expect((await invoke(app, "go 1")).code).toBe(0);
});

test("the first config that has a value gives it, and one may move the working folder", async () => {
  const giving = (name, values, cwd) =>
    plugin({ name, config: () => ({ cwd, get: (key) => values[key] && { words: [values[key]], file: name } }) });
  const app = program({
    name: "app",
    options: { a: t.int(), b: t.int() },
    plugins: [giving("one", { a: "1" }, "/project"), giving("two", { a: "2", b: "2" })],
    run: (values, { cwd }) => ({ ...values, cwd }),
  });
  expect((await invoke(app, "")).value).toEqual({ a: 1, b: 2, cwd: "/project" });
});

test("a plugin's command neither needs the program's required options nor collides with their names", async () => {
  const options = { force: t.flag({ short: "k" }), token: t.string({ required: true }) };
  const tidy = command({ options: { force: t.int({ short: "k" }) }, run: (values) => values });
  const commands = { tidy, later: lazy({ load: () => tidy }) };
  const app = program({ name: "app", options, plugins: [plugin({ name: "tidy", commands })] });
  expect((await invoke(app, ["tidy", "-k", "2"])).value).toEqual({ force: 2 });
  expect((await invoke(app, ["tidy", "--help"])).stdout).toMatch(/^Usage: app tidy \[options\]\n(?!.*required)/s);
  expect((await invoke(app, ["later", "--force=3"])).value).toEqual({ force: 3 });
});

test("after a value, the name of a plugin's command is a value too, and so is help", async () => {
  const plugins = [plugin({ name: "extra", commands: { about: command({ run: () => "about" }) } })];
  const app = program({ name: "app", args: { files: t.path({ multiple: true }) }, plugins, run: ({ files }) => files });
  expect((await invoke(app, "about")).value).toBe("about");
  expect((await invoke(app, "a about help")).value).toEqual(["a", "about", "help"]);
});

test("the alias of a plugin's command gives way to the program's own name", async () => {
  const about = command({ aliases: ["go", "a"], run: () => "about" });
  const app = appWith(plugin({ name: "extra", commands: { about } }));
  expect((await invoke(app, "go 1")).value).toEqual({ id: 1 });
  expect((await invoke(app, ["a"])).value).toBe("about");
});

test("two plugins cannot have the same option", () => {
  const [one, two] = ["one", "two"].map((name) => plugin({ name, options: { level: t.int() } }));
  expect(() => appWith(one, two)).toThrow('plugin "two": another has the option "level"');
});

test("the options of a plugin without hooks are checked", async () => {
  const app = appWith(plugin({ name: "one", options: { level: t.int() } }));
  expect((await invoke(app, "go 1 --level x")).stderr).toBe('app: level: "x" is not a whole number\n');
});
