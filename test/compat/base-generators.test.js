import { createRequire } from "node:module";
import { join } from "node:path";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import OurBase from "bosun/compat/base";
import ours from "bosun/compat/base-generators";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../helpers/files.js";

const require = createRequire(import.meta.url);
const RealBase = require("base");
const real = require("base-generators");

const call = (app, method, ...args) => promisify(app[method]).call(app, ...args);
const boom = new Error("boom");

function create(Shared = OurBase, generators = ours) {
  const Base = Shared.namespace();
  // The original passes over an instance that is not marked as an app.
  Base.use((app) => app.set("isApp", true)).use(generators());
  const base = new Base();
  const log = [];
  const note = (word) => (done) => {
    log.push(word);
    done();
  };
  return { base, log, note };
}

describe.each([
  ["bosun", OurBase, ours],
  ["bosun's plugin on the real Base", RealBase, ours],
  ["the real plugin on bosun's Base", OurBase, real],
  ["the originals", RealBase, real],
])("%s", (_, Base, generators) => {
  const fresh = () => create(Base, generators);

  test("build runs the default task after its dependencies, as often as they are named", async () => {
    const { base, log, note } = fresh();
    base.task("clean", note("clean")).task("js", ["clean"], note("js")).task("css", "clean", note("css"));
    await call(base.task("default", ["js", "css"]), "build");
    expect(log).toEqual(["clean", "js", "clean", "css"]);
  });

  test("a task ends by callback, promise or stream, and gives its result", async () => {
    const { base } = fresh();
    base.task("a", function (done) {
      done(null, this.name);
    });
    base.task("b", async () => 2).task("c", () => Readable.from([1]));
    expect([await call(base, "build", "a"), await call(base, "build", ["a", "b", "c"])]).toEqual([
      "a",
      ["a", 2, undefined],
    ]);
  });

  test("wildcards, function dependencies and skip work", async () => {
    const { base, log, note } = fresh();
    base
      .task("x-a", [note("inline")], note("a"))
      .task("x-b", { run: false }, note("b"))
      .task("x-c", note("c"));
    await call(base, "build", "x-*", { skip: "x-c" });
    expect(log).toEqual(["inline", "a"]);
  });

  test("series and parallel compose names and functions", async () => {
    const { base, log, note } = fresh();
    base.task("slow", (done) => void setImmediate(note("slow"), done));
    await promisify(base.series("slow", note("quick")))();
    await promisify(base.parallel("slow", note("quick")))();
    expect(log).toEqual(["slow", "quick", "quick", "slow"]);
  });

  test("events tell of the build and of each task, with times", async () => {
    const { base, log, note } = fresh();
    let times;
    base
      .on("starting", (app) => log.push(`starting ${app === base}`))
      .on("finished", (_app, build) => {
        times = build;
      });
    for (const event of ["task:starting", "task:finished"]) base.on(event, (task) => log.push(`${event} ${task.name}`));
    await call(base.task("a", note("a")).task("b", ["a"]), "build", "b");
    expect(log).toEqual([
      "starting true",
      "task:starting b",
      "task:starting a",
      "a",
      "task:finished a",
      "task:finished b",
    ]);
    const hr = [expect.any(Number), expect.any(Number)];
    expect(times).toMatchObject({
      date: { start: expect.any(Date), end: expect.any(Date) },
      hr: { start: hr, end: hr, duration: hr },
    });
    expect(times.hr.diff).toBeGreaterThan(0);
  });

  test("an error reaches the events and the callback", async () => {
    const { base, log } = fresh();
    base.on("task:error", (error) => log.push(error.task.name)).on("error", (error) => log.push(error.message));
    await expect(
      call(
        base.task("a", (done) => done(boom)),
        "build",
        "a",
      ),
    ).rejects.toBe(boom);
    expect(log).toEqual(["a", "boom"]);
    await expect(call(base, "build", "b")).rejects.toThrow('task "b" is not registered');
  });

  test("register is lazy, and generator invokes with the private and the shared instance", () => {
    const { base, log } = fresh();
    const registered = base.register("foo", (app, shared, env) => log.push(app !== base, shared === base, env.name));
    expect(log).toEqual([]);
    expect(base.findGenerator("foo")).toBe(registered);
    expect([log.length, Boolean(base.hasGenerator("foo")), Boolean(base.hasGenerator("bar"))]).toEqual([
      0,
      true,
      false,
    ]);
    expect(base.generator("foo")).toBe(registered);
    expect(log).toEqual([true, true, "foo"]);
  });

  test.each([
    [["foo"], ["default"]],
    [
      ["foo", ["two", "one"]],
      ["two", "one"],
    ],
    [["foo:one,two"], ["one", "two"]],
    [[["foo:one", "own"]], ["one", "own"]],
    [["foo.a.b"], ["deep"]],
    [["foo.a.b", ["other"]], ["other"]],
  ])("generate%j runs %j", async (args, expected) => {
    const { base, log, note } = fresh();
    base.task("own", note("own")).register("foo", (foo) => {
      for (const name of ["default", "one", "two"]) foo.task(name, note(name));
      foo.register(
        "a",
        (a) => void a.register("b", (b) => void b.task("default", note("deep")).task("other", note("other"))),
      );
    });
    await call(base, "generate", ...args);
    expect(log).toEqual(expected);
  });

  test("sub-generators are found by dot path", () => {
    const { base } = fresh();
    base.setGenerator("a", (a) => void a.register("b", (b) => void b.set("mark", 1)));
    expect([base.getGenerator("a.b").mark, base.getSubGenerator("a.b").mark, base.getGenerator("a.c")]).toEqual([
      1,
      1,
      undefined,
    ]);
  });

  test("the default generator answers for its tasks", async () => {
    const { base, log, note } = fresh();
    base.register("default", (app) => void app.task("default", note("default")).task("one", note("one")));
    await call(base, "generate");
    await call(base, "generate", "one");
    expect(log).toEqual(["default", "one"]);
  });

  test("an unknown generator is an error", async () => {
    await expect(call(fresh().base, "generate", "nothing")).rejects.toThrow('Cannot find generator: "nothing"');
  });

  test("a generator can be an instance or a path", async () => {
    const { base, log, note } = fresh();
    const cwd = tempFolder({
      "g.js":
        'module.exports = (app, base) => { app.task("default", (done) => { base.set("loaded", true); done(); }); };',
    });
    base.register("instance", new base.constructor().task("default", note("instance")));
    base.register("path", join(cwd, "g.js"));
    await call(base, "generate", ["instance", "path"]);
    expect([log, base.loaded]).toEqual([["instance"], true]);
  });

  test("extendWith takes names, lists, instances and functions", () => {
    const { base, note } = fresh();
    const giving = (name) => (app) => void app.task(name, note(name));
    for (const name of ["a", "b", "c"]) base.register(name, giving(name));
    const app = base.generator(
      "all",
      (all) => void all.extendWith("a").extendWith(["b"]).extendWith(base.generator("c")).extendWith(giving("d")),
    );
    expect(Object.keys(app.tasks)).toEqual(["a", "b", "c", "d"]);
    expect(() => app.extendWith("nothing")).toThrow('cannot find generator: "nothing"');
  });

  test("toAlias and lookup are options", () => {
    const { base } = fresh();
    base.option("toAlias", (name) => name.replace("my-", ""));
    const foo = base.register("my-foo", () => {});
    const bar = base.register("generator-bar", () => {});
    expect(base.toAlias("my-foo")).toBe("foo");
    expect(base.matchGenerator("foo")).toBe(foo);
    expect(base.lookupGenerator("bar", (name) => [`generator-${name}`, name])).toBe(bar);
  });

  test("a listener can resolve an unknown name", () => {
    const { base } = fresh();
    base.on("unresolved", (search) => {
      search.app = base.register(search.name, (app) => void app.set("late", true));
    });
    expect(base.getGenerator("x").late).toBe(true);
  });

  test("a generator inherits options, and the plugins that return a function", () => {
    const { base } = fresh();
    base.option("a", 1).use(function mark(app) {
      app.marked = true;
      return mark;
    });
    const app = base.generator("foo", (foo) => void foo.option("b", 2));
    expect([app.option("a"), app.marked, base.option("b")]).toEqual([1, true, undefined]);
  });

  test("run leaves an instance that is no app as it is", () => {
    const view = new (Base.namespace())();
    fresh().base.run(view);
    expect([view.isApp, view.generators]).toEqual([undefined, undefined]);
  });

  test("a name is its own alias, so its last word finds nothing", async () => {
    const { base, log, note } = fresh();
    base.register("api-docs", (app) => void app.task("default", note("api")));
    await expect(call(base, "generate", "docs")).rejects.toThrow('Cannot find generator: "docs"');
    expect([base.toAlias("api-docs"), log]).toEqual(["api-docs", []]);
  });

  test("a generator is also held under its alias, and its namespace is made of aliases", () => {
    const { base } = fresh();
    base.option("toAlias", (name) => name.replace("my-", ""));
    const site = base.generator("my-site", (app) => void app.register("my-blog", () => {}));
    expect(base.generators.site).toBe(site);
    expect([base, site, site.getGenerator("blog")].map((app) => app.namespace)).toEqual([
      "base",
      "base.site",
      "base.site.blog",
    ]);
  });

  test("createEnv describes a generator without registering it", () => {
    const { base, log } = fresh();
    const source = (app, _base, _env, options) => void log.push(app === base, options);
    const env = base.createEnv("site", { a: 1 }, source);
    expect([env.key, env.alias, env.namespace, env.fn, env.isMatch("site"), base.generators]).toEqual([
      "site",
      "site",
      "base.site",
      source,
      true,
      {},
    ]);
    env.invoke({ b: 2 });
    expect(log).toEqual([true, { b: 2 }]);
  });

  test.each(["default", "site", "site.blog"])("each run gives %s its own options", async (name) => {
    const { base, log } = fresh();
    const source = (app, _base, _env, { theme }) => void app.task("default", async () => void log.push(theme));
    base.register(name.split(".")[0], name.includes(".") ? (site) => void site.register("blog", source) : source);
    for (const options of [{ theme: "dark" }, { theme: "light" }, {}]) await call(base, "generate", name, options);
    expect(log).toEqual(["dark", "light", undefined]);
  });

  test("a task that hands on its callback starts the generator, not the task of that name", async () => {
    const { base, log, note } = fresh();
    base.register("site", (app) => void app.task("default", note("generator")));
    base.task("site", (done) => base.generate("site", done)).task("all", (done) => base.generate("site", done));
    await call(base, "build", ["site", "all"]);
    expect(log).toEqual(["generator", "generator"]);
  });

  test("cache.config reaches the options and a config plugin, whose error stops the tasks", async () => {
    const { base, log, note } = fresh();
    const process = (config, done) => done(config.theme === "none" ? boom : null);
    const site = base.generator("site", (app) => void app.define("config", { process }).task("default", note("ran")));
    await call(base.set("cache.config", { theme: "dark" }), "generate", "site");
    expect([site.options.theme, site.cache.config]).toEqual(["dark", { theme: "dark" }]);
    await expect(call(base.set("cache.config", { theme: "none" }), "generate", "site")).rejects.toBe(boom);
    expect(log).toEqual(["ran"]);
  });

  test("one missing task is told of and passed over, but one of several is an error", async () => {
    const { base, log, note } = fresh();
    const spy = vi.spyOn(console, "error").mockImplementation((text) => log.push(text));
    onTestFinished(() => spy.mockRestore());
    base.register("site", (app) => void app.task("css", note("css")));
    await call(base, "generate", ["site:js", "site:css"]);
    expect(log).toEqual(['Cannot find task: "js" in generator: "site"', "css"]);
    await expect(call(base, "generate", "site:js,css")).rejects.toThrow('Cannot find task: "js" in generator: "site"');
  });

  test("the error for an unknown generator names the option cwd", async () => {
    const { base } = fresh();
    base.option("cwd", "www");
    await expect(call(base, "generate", "site")).rejects.toThrow('Cannot find generator: "site" in "www"');
  });

  test("getGenerator invokes the end of a dotted name at every call", () => {
    const { base, log } = fresh();
    base.register("site", (site) => void site.register("blog", () => void log.push("blog")));
    expect([1, 2].map(() => base.getGenerator("site.blog") && log.length)).toEqual([2, 3]);
  });
});

describe("where the original falls short of its manual", () => {
  test("options may come before the generator, which receives them", () => {
    const { base, log } = create();
    base.generator("foo", { a: 1 }, (app, _base, _env, options) => log.push(options, app.option("a")));
    expect(log).toEqual([{ a: 1 }, 1]);
  });

  test("task with only a name gets the task", () => {
    const { base, note } = create();
    expect(base.task("site", ["styles"], note("site")).task("site")).toMatchObject({ name: "site", deps: ["styles"] });
  });
});

test("a cycle is an error that shows it", async () => {
  await expect(create().base.task("x", ["y"]).task("y", ["x"]).build("x")).rejects.toThrow("x -> y -> x");
});

test("generate-x is also x", () => {
  const { base } = create();
  const site = base.register("generate-my-site", () => {});
  expect([base.findGenerator("my-site") === site, base.findGenerator("site")]).toEqual([true, undefined]);
});

test("generate invokes a generator that takes no options once", async () => {
  const { base, log } = create();
  base.register("site", (site) => {
    log.push("site");
    site.register("blog", () => void log.push("blog"));
  });
  for (const theme of ["dark", "light"]) await base.generate("site.blog", { theme });
  expect(log).toEqual(["site", "blog"]);
});

test("a task that awaits the generator of its name does not start itself, even in two runs at once", async () => {
  const { base, log, note } = create();
  base.register("site", (app) => void app.task("default", note("generator")));
  base.task("site", async () => {
    log.push("task");
    await base.generate("site");
  });
  await Promise.all([base.generate("site"), base.generate("site")]);
  expect(log.sort()).toEqual(["generator", "generator", "task", "task"]);
});

test("a task that hands on its callback starts another task, where no generator has that name", async () => {
  const { base, log, note } = create();
  await base
    .task("css", note("css"))
    .task("all", (done) => base.generate("css", done))
    .build("all");
  expect(log).toEqual(["css"]);
});

test("a global package can be registered, but is not found unasked", () => {
  const { base } = create();
  const file = `${process.platform === "win32" ? "" : "lib/"}node_modules/generate-far/index.js`;
  vi.stubEnv("PREFIX", tempFolder({ [file]: 'module.exports = (app) => { app.set("found", true); };' }));
  onTestFinished(() => vi.unstubAllEnvs());
  expect(base.getGenerator("far")).toBeUndefined();
  base.register("generate-far");
  expect(base.getGenerator("far").found).toBe(true);
});

test("without a callback, a missing task of a generator is an error", async () => {
  const { base } = create();
  base.register("foo", () => {});
  await expect(base.generate("foo:bar")).rejects.toThrow('Cannot find task: "bar" in generator: "foo"');
});

test("an installed generate-* package is found", () => {
  const { base } = create();
  base.cwd = tempFolder({
    "node_modules/generate-x/index.js": 'module.exports = (app) => { app.set("found", true); };',
  });
  expect(base.getGenerator("x").found).toBe(true);
});

test("require gives the plugin", () => {
  expect(new OurBase().use(require("bosun/compat/base-generators")()).generators).toEqual({});
});
