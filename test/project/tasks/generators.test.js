import { join } from "node:path";
import { copy, dest, src, tasks, write } from "bosun/tasks";
import { describe, expect, test } from "vitest";
import { contentsOf, tempFolder } from "../../helpers/files.js";
import { idle, ran } from "./support.js";

const simple = (app) => app.task("default", idle).task("one", idle).task("two", idle);

test("a generator is invoked when it is first needed, and once", async () => {
  let calls = 0;
  const app = tasks().register("a", (a) => simple(a, calls++));
  expect(calls).toBe(0);
  await Promise.all([app.build("a"), app.build("a:one"), app.generator("a")]);
  expect(calls).toBe(1);
});

test("targets name generators at any depth, and their tasks", async () => {
  const app = tasks().register("a", (a) => a.register("b", async (b) => b.register("c", simple)));
  expect(await ran(app.build(["a.b.c", "a.b.c:two,one"]))).toEqual(["a.b.c:default", "a.b.c:two", "a.b.c:one"]);
});

test("a task can need one of another generator", async () => {
  const app = tasks()
    .register("a", simple)
    .register("b", (b) => b.task("default", ["a:one"], idle));
  expect(await ran(app.build(["b", "a:one"]))).toEqual(["a:one", "b:default"]);
});

test("an instance can be registered, and its events reach the top", async () => {
  const inner = simple(tasks());
  const app = tasks().register("a", inner);
  const seen = [];
  app.on("finish", ({ task }) => seen.push(task));
  await app.build("a:one");
  expect(seen).toEqual(["a:one"]);
  expect(await app.generator("a")).toBe(inner);
});

test("a path is loaded lazily, and its own paths start from its folder", async () => {
  const cwd = tempFolder({
    "gen/main.mjs": 'export default (app) => app.register("sub", "./sub.cjs");',
    "gen/sub.cjs": 'module.exports = (app) => app.task("default", () => {});',
  });
  const app = tasks({ cwd }).register("a", "gen/main.mjs").register("broken", "./gone.js");
  expect(await ran(app.build("a.sub"))).toEqual(["a.sub:default"]);
  await expect(app.build("broken")).rejects.toThrow(`cannot find the generator "./gone.js" from ${cwd}`);
});

test("a module that exports something else is named", async () => {
  const cwd = tempFolder({ "a.mjs": "export const a = 1;" });
  await expect(tasks({ cwd }).register("a", "./a.mjs").build("a")).rejects.toThrow(
    "a.mjs: its default export is not a function",
  );
});

test("aliases find a generator, and generate-x is also x", async () => {
  const app = tasks().register("generate-docs", simple, { aliases: ["d"] });
  expect(await ran(app.build(["d:one", "docs:two", "generate-docs"]))).toEqual([
    "docs:one",
    "docs:two",
    "docs:default",
  ]);
});

test("installed generate-* packages are found", async () => {
  const cwd = tempFolder({
    "node_modules/generate-old/index.js": 'module.exports = (app) => app.task("default", () => {});',
    "node_modules/@acme/generate-new/package.json": '{ "type": "module", "exports": { "import": "./x.js" } }',
    "node_modules/@acme/generate-new/x.js": 'export default (app) => app.task("go", () => {});',
  });
  expect(await ran(tasks({ cwd }).build(["old", "generate-old", "@acme/new:go"]))).toEqual([
    "old:default",
    "@acme/new:go",
  ]);
});

test("the private instance inherits options, and the shared one is common to all", async () => {
  const app = tasks();
  app.options.merge({ lang: "en", size: 1 });
  const body = (own, shared) => {
    own.options.set("mine", true);
    shared.data.union("seen", own.options.get("size"));
  };
  app.register("a", (a) => a.register("b", body, { options: { size: 2 } }));
  expect((await app.generator("a.b")).options.toJSON()).toEqual({ lang: "en", size: 2, mine: true });
  expect([app.options.toJSON(), app.data.toJSON()]).toEqual([{ lang: "en", size: 1 }, { seen: [2] }]);
});

test.each([
  ["a name", "base"],
  ["a function", simple],
  ["an instance", simple(tasks())],
])("extendWith takes on the tasks of %s, and the generator's own win", async (_, source) => {
  const app = tasks().register("base", simple);
  app.register("a", (a) => {
    a.extendWith(source);
    a.task("one", () => "own");
  });
  expect(await app.build("a:one,two")).toMatchObject([{ task: "a:one", value: "own" }, { task: "a:two" }]);
});

test("generators may extend each other", async () => {
  const app = tasks();
  app.register("a", (a) => a.task("a", idle).extendWith("b")).register("b", (b) => b.task("b", idle).extendWith("a"));
  expect(await ran(app.build("a:a,b"))).toEqual(["a:a", "a:b"]);
});

test("list goes through every generator", async () => {
  const endless = (app) => app.task("go", idle).register("again", endless);
  const app = tasks()
    .task("all", { summary: "Everything", needs: ["a:go"] })
    .register("a", endless);
  expect(await app.list()).toEqual([
    { name: "all", summary: "Everything", needs: ["a:go"] },
    { name: "a:go", summary: undefined, needs: [] },
  ]);
});

test.each([
  ["dosc:one", 'unknown generator "dosc". Did you mean "docs"?'],
  ["docs:oen", 'unknown task "oen" in generator "docs". Did you mean "one"?'],
  ["docs.api", 'unknown generator "docs.api"'],
  ["docs", 'generator "docs" has no default task. Name one of: docs:one'],
])("the target %s is refused", async (target, message) => {
  await expect(
    tasks()
      .register("docs", (docs) => docs.task("one", idle))
      .build(target),
  ).rejects.toThrow(message);
});

test("a name that could not be typed is refused", () => {
  expect(() => tasks().register("a.b", simple)).toThrow('"a.b" cannot name a generator');
});

describe.each([
  [
    "write",
    async () => {
      for (const name of ["changed", "fresh", "same"]) await write(`out/${name}`, name);
    },
  ],
  ["copy", () => copy("in/*", "out")],
  ["dest", () => src("in/*", { buffer: false }).pipe(dest("out"))],
])("through %s, a generator", (_, task) => {
  const BEFORE = { changed: "edited", same: "same" };

  async function generate(options) {
    const cwd = tempFolder({
      "in/changed": "changed",
      "in/fresh": "fresh",
      "in/same": "same",
      "out/changed": "edited",
      "out/same": "same",
    });
    const app = tasks({ cwd }).register("g", (g) => g.task("default", task));
    const actions = [];
    app.on("file", ({ action }) => actions.push(action));
    const error = await app.build("g", options).then(idle, (thrown) => thrown.message);
    return { error, actions, files: contentsOf(join(cwd, "out")) };
  }

  test("does not overwrite a changed file when it cannot ask", async () => {
    const error = `${join("out/changed")} exists with other contents. Use force to overwrite it`;
    expect(await generate()).toEqual({ error, actions: [], files: BEFORE });
  });

  test("leaves the file when the answer is no", async () => {
    const files = { ...BEFORE, fresh: "fresh" };
    expect(await generate({ confirm: () => false })).toEqual({ actions: ["skip", "create", "identical"], files });
  });

  test.each([{ force: true }, { confirm: async (path) => path.endsWith("changed") }])(
    "overwrites with %o",
    async (options) => {
      const files = { changed: "changed", fresh: "fresh", same: "same" };
      expect(await generate(options)).toEqual({ actions: ["overwrite", "create", "identical"], files });
    },
  );

  test("writes nothing in a dry run", async () => {
    expect(await generate({ dryRun: true })).toEqual({ actions: ["conflict", "create", "identical"], files: BEFORE });
  });
});

test.each([
  ["the same", (bytes) => bytes, "identical"],
  ["longer", (bytes) => Buffer.concat([bytes, Buffer.from("x")]), "overwrite"],
  ["shorter", (bytes) => bytes.subarray(0, -1), "overwrite"],
  ["different at its end", (bytes) => Buffer.from(bytes).fill("!", bytes.length - 1), "overwrite"],
])("a large file is compared in full with one that is %s", async (_, change, expected) => {
  const bytes = Buffer.alloc(700_000, "0123456");
  const cwd = tempFolder({ big: bytes, "a/big": change(bytes), "b/big": change(bytes) });
  const app = tasks({ cwd }).register("g", (g) =>
    g.task("default", () => copy("big", "a").then(() => write("b/big", bytes))),
  );
  const actions = [];
  app.on("file", ({ action }) => actions.push(action));
  for (const dryRun of [true, false]) await app.build("g", { force: true, dryRun });
  expect(actions).toEqual(Array(4).fill(expected));
  expect(contentsOf(cwd)).toEqual({ big: `${bytes}`, "a/big": `${bytes}`, "b/big": `${bytes}` });
});

test("the guard covers borrowed tasks and builds within a generator, but not plain tasks", async () => {
  const cwd = tempFolder({ a: "edited" });
  const put = () => write("a", "new");
  const app = tasks({ cwd })
    .task("plain", put)
    .register("g", (g) => g.task("default", () => app.build("plain")));
  await app.extendWith((same) => same.task("borrowed", put));
  await expect(app.build("borrowed")).rejects.toMatchObject({ code: "conflict" });
  await expect(app.build("g")).rejects.toMatchObject({ code: "conflict" });
  await app.build("plain");
  expect(contentsOf(cwd)).toEqual({ a: "new" });
});

test("a generator may rewrite its own output, and a task may be marked to overwrite", async () => {
  const cwd = tempFolder({ built: "old" });
  const app = tasks({ cwd }).register("g", (g) => {
    g.task("twice", () => write("a", "1").then(() => write("a", "2")));
    g.task("built", { overwrite: true }, () => write("built", "new"));
  });
  await app.build("g:twice,built");
  expect(contentsOf(cwd)).toEqual({ a: "2", built: "new" });
});

test.each([
  ["one build", (_, step) => step()],
  ["the builds within one", (g, step) => g.build(step)],
])("the questions of %s come one at a time", async (_, start) => {
  const log = [];
  const confirm = async () => {
    log.push("ask");
    await new Promise(setImmediate);
    log.push("answer");
    return true;
  };
  const app = tasks({ cwd: tempFolder({ a: "", b: "" }) });
  app.register("g", (g) =>
    g.task("default", () => Promise.all(["a", "b"].map((name) => start(g, () => write(name, "1"))))),
  );
  await app.build("g", { confirm });
  expect(log).toEqual(["ask", "answer", "ask", "answer"]);
});
