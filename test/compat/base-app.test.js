import { once } from "node:events";
import { readlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { promisify } from "node:util";
import Ours from "bosun/compat/base-app";
import rename from "gulp-rename";
import { describe, expect, test } from "vitest";
import { slashed, tempFolder } from "../helpers/files.js";
import { skipOnWine } from "../helpers/system.js";
import { contentsOf } from "../project/tasks/support.js";

const require = createRequire(import.meta.url);

describe.each([
  ["bosun", Ours],
  ["base-app", require("base-app")],
])("%s", (_, App) => {
  test("cwd is always absolute", () => {
    const app = new App();
    app.cwd = "foo";
    expect(app.cwd).toBe(resolve("foo"));
  });

  test("a task pipes src through a plugin to dest", async () => {
    const cwd = tempFolder({ "pages/a.hbs": "a", "pages/b.txt": "b" });
    const app = new App();
    app.task("default", () =>
      app
        .src("pages/*.hbs", { cwd })
        .pipe(rename({ extname: ".html" }))
        .pipe(app.dest(join(cwd, "dist"))),
    );
    await promisify(app.build).call(app, "default");
    expect(contentsOf(join(cwd, "dist"))).toEqual({ "a.html": "a" });
  });

  test("copy returns a stream that finishes", async () => {
    const cwd = tempFolder({ "assets/a": "a", "assets/deep/b": "b" });
    await once(new App().copy(join(cwd, "assets/**"), join(cwd, "dist")), "finish");
    expect(contentsOf(join(cwd, "dist"))).toEqual({ a: "a", "deep/b": "b" });
  });

  test("dest leaves an existing file when told to", async () => {
    const cwd = tempFolder({ "in/a": "new", "out/a": "old" });
    await once(new App().copy(join(cwd, "in/*"), join(cwd, "out"), { overwrite: false }), "finish");
    expect(contentsOf(join(cwd, "out"))).toEqual({ a: "old" });
  });

  test("run applies the functions that plugins return", () => {
    const config = {};
    new App().use(() => (target) => void Object.assign(target, { seen: true })).run(config);
    expect(config.seen).toBe(true);
  });

  test("options are set, read and tested", () => {
    const app = new App();
    expect([app.hasOption("a"), app.enabled("a"), app.disabled("a")]).toEqual([false, false, true]);
    app
      .option("a", "b")
      .option({ x: { y: { z: true } }, none: null })
      .enable("on")
      .disable("off");
    expect([app.option("a"), app.hasOption("a"), app.enabled("on"), app.disabled("off")]).toEqual([
      "b",
      true,
      true,
      true,
    ]);
    expect(["a", "x.y.z", "off", "none"].map((key) => [app.isTrue(key), app.isFalse(key), app.isBoolean(key)])).toEqual(
      [
        [false, false, false],
        [true, false, true],
        [false, true, true],
        [false, false, false],
      ],
    );
  });

  test("option.set, option.get and option.create work", () => {
    const app = new App();
    app.option.set("a.b", 1);
    const copy = app.option.create();
    copy.merge({ foo: "bar" });
    expect([app.option.get("a.b"), copy.get("a.b"), copy.foo, app.option("foo")]).toEqual([1, 1, "bar", undefined]);
  });

  test("data sets, merges, overwrites and unites", () => {
    const app = new App()
      .data("a", "b")
      .data({ c: { d: 1 } })
      .data("c", { e: 2 })
      .data("e", ["f"])
      .data("e", ["g"])
      .data("e", ["h"], true);
    expect([app.cache.data, app.data("c.d")]).toEqual([{ a: "b", c: { d: 1, e: 2 }, e: ["g", "h"] }, 1]);
  });

  test.each([
    ["extend", { c: { x: 1 } }, { c: { x: 1 }, list: ["c"] }],
    ["merge", { c: { x: 1 } }, { c: { d: 1, x: 1 }, list: ["c"] }],
    ["set", ["c", "d"], ["c", "d"]],
  ])("data.%s", (method, value, expected) => {
    const app = new App().data({ a: { b: { c: { d: 1 }, list: ["c"] } } });
    app.data[method]("a.b", value);
    expect(app.data.get("a.b")).toEqual(expected);
  });

  test("data.union", () => {
    const app = new App().data({ a: { b: ["c", "d"] } });
    app.data.union("a.b", ["d", "e"]);
    expect(app.data.get("a.b")).toEqual(["c", "d", "e"]);
  });

  test.each([
    ["foo.json", undefined, { a: "b" }],
    ["*.json", undefined, { a: "b", c: "d" }],
    ["foo.json", { namespace: true }, { foo: { a: "b" } }],
    ["*.json", { namespace: true }, { foo: { a: "b" }, c: "d" }],
    ["foo.json", { namespace: (file) => basename(file, ".json").toUpperCase() }, { FOO: { a: "b" } }],
  ])("data loads %s with %o", (glob, options, expected) => {
    const cwd = tempFolder({ "foo.json": '{"a":"b"}', "data.json": '{"c":"d"}' });
    expect(new App().data(...[slashed(join(cwd, glob)), options].filter(Boolean)).cache.data).toEqual(expected);
  });

  test("data takes a list of globs, and glob options", () => {
    const cwd = tempFolder({ ".hidden.json": '{"a":1}' });
    expect(new App().data(["*.json"], { cwd, dot: true }).cache.data).toEqual({ a: 1 });
  });

  test("dataLoader reads another format", () => {
    const cwd = tempFolder({ "foo.env": "a=1" });
    const app = new App().dataLoader("env", (text) => Object.fromEntries([String(text).split("=")]));
    expect(app.data(join(cwd, "foo.env")).cache.data).toEqual({ a: "1" });
  });
});

describe("where the original falls short of its manual", () => {
  test("symlink makes links", async () => {
    skipOnWine("links");
    const cwd = tempFolder({ "src/a": "a" });
    const app = new Ours({}, { cwd });
    await once(app.src("src/*").pipe(app.symlink("links")), "finish");
    expect(readlinkSync(join(cwd, "links/a"))).toBe(join(cwd, "src/a"));
  });

  test("data takes a glob with the system's own separator", () => {
    const cwd = tempFolder({ "a.json": '{"a":1}' });
    expect(new Ours().data(join(cwd, "*.json")).cache.data).toEqual({ a: 1 });
  });

  test("get reads data", () => {
    expect(new Ours().data({ a: { b: { c: "d" } } }).get("a.b")).toEqual({ c: "d" });
  });

  test("a namespace function's key may hold a dot", () => {
    const cwd = tempFolder({ "foo.json": '{"a":"b"}' });
    const app = new Ours({}, { cwd }).data("foo.json", { namespace: (file) => basename(file) });
    expect(app.cache.data).toEqual({ "foo.json": { a: "b" } });
  });
});

test("a data file may be UTF-16, and a broken one is named", () => {
  const cwd = tempFolder({ "a.json": Buffer.from('\ufeff{"a":"é"}', "utf16le"), "b.json": "{" });
  const app = new Ours({}, { cwd });
  expect(app.data("a.json").data("a")).toBe("é");
  expect(() => app.data("b.json")).toThrow(`Failed to read: ${join(cwd, "b.json")}`);
});

test("no option and no data reaches a prototype", () => {
  const hostile = JSON.parse('{"__proto__":{"y":1},"constructor":{"prototype":{"y":1}}}');
  const app = new Ours(hostile, hostile)
    .option(hostile)
    .data(hostile)
    .option("__proto__.y", 1)
    .data("constructor.prototype.y", 1);
  app.data.extend(hostile).merge("__proto__", { y: 1 }).extend("constructor", { y: 1 }).union("toString.y", 1);
  expect([{}.y, Object.y, {}.toString.y]).toEqual([undefined, undefined, undefined]);
});

test("require gives the constructor", () => {
  expect(new (require("bosun/compat/base-app"))().isApp).toBe(true);
});
