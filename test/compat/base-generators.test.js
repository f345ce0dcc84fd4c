import { createRequire } from "node:module";
import { join } from "node:path";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import OurBase from "bosun/compat/base";
import ours from "bosun/compat/base-generators";
import { describe, expect, test } from "vitest";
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
});

describe("where the original falls short of its manual", () => {
  test("an alias is the name after its last dash", () => {
    const { base } = create();
    const foo = base.register("generate-foo-bar", () => {});
    expect(base.toAlias("foo-bar-baz")).toBe("baz");
    expect(["bar", "foo-bar", "generate-foo-bar"].map((name) => base.findGenerator(name) === foo)).toEqual([
      true,
      true,
      true,
    ]);
  });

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

test("a missing task of a generator is an error", async () => {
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
