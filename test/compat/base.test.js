import { createRequire } from "node:module";
import Ours from "bosun/compat/base";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const require = createRequire(import.meta.url);
const Real = require("base");
const Real3 = createRequire(require.resolve("base-app"))("base");

describe.each([
  ["bosun", Ours],
  ["base 0.11", Real],
])("%s", (_, Shared) => {
  // A constructor of its own for each test, since statics and mixins last.
  const fresh = () => Shared.namespace();

  test("config lands on the instance and options on .options", () => {
    const app = new Shared({ isApp: true, "a.b": 1 }, { abc: { d: true } });
    expect({ ...app }).toEqual({ isApp: true, a: { b: 1 }, options: { abc: { d: true } }, cache: {} });
  });

  test("bubble repeats the named static events on a child, and on its child", () => {
    const [Parent, Child, Grandchild] = [fresh(), fresh(), fresh()];
    const heard = [];
    for (const event of ["a", "b", "c"]) Grandchild.on(event, (value) => heard.push([event, value]));
    Parent.bubble(Parent, ["a"]);
    Parent.bubble(Child, ["b"]);
    Child.bubble(Grandchild);
    for (const event of ["a", "b", "c"]) Parent.emit(event, 1);
    expect(heard).toEqual([
      ["a", 1],
      ["b", 1],
    ]);
  });

  test("the static run calls a method with each value", () => {
    const calls = [];
    const Base = fresh();
    expect(Base.run({ note: (...args) => calls.push(args) }, "note", ["a", "b"])).toBe(Base);
    expect(calls).toEqual([["a"], ["b"]]);
  });

  test("an object in the options is kept as it is", () => {
    const state = {};
    state.self = state;
    expect(new Shared(null, { state }).options.state).toBe(state);
  });

  test("set, get, has, union and del take dot paths", () => {
    const app = Shared().set("a.b", 1).set(["a", "c"], 2).set({ "x\\.y": 3 }).union("list", [1, 2]).union("list", 2);
    expect([app.get("a"), app.get("a", "c"), app["x.y"], app.list]).toEqual([{ b: 1, c: 2 }, 2, 3, [1, 2]]);
    expect([app.has("a.b"), app.del(["a.b"]).has("a.b")]).toEqual([true, false]);
  });

  test("an object extends the one in its place, one level deep", () => {
    const app = new Shared().set("a", { b: { c: 1 }, d: 1 }).set("a", { b: { e: 2 } });
    expect(app.a).toEqual({ b: { e: 2 }, d: 1 });
  });

  test("a namespace holds the values", () => {
    const app = Shared.namespace("cache")({ a: 1 }).set("foo", "bar");
    expect([app.cache, app.foo]).toEqual([{ a: 1, foo: "bar" }, undefined]);
    app.clear();
    expect(app.cache).toEqual({});
  });

  test("events report each access, and once and off end a listener", () => {
    const app = new Shared();
    const seen = [];
    const note = (...args) => seen.push(args);
    app.once("set", note).on("get", note).on("del", note).on("has", note);
    app.set("a", 1).set("b", 2).get("a");
    app.off("has", note).has("a");
    app.del("a").emit("error", new Error("unheard"));
    expect(seen).toEqual([["a", 1], ["a", 1], ["a"]]);
    expect([app.hasListeners("set"), app.listeners("get")]).toEqual([false, [note]]);
  });

  test("is marks the instance", () => {
    const app = new Shared().is("foo").is("view-collection");
    expect([app.isBase, app.isFoo, app.isViewCollection, app._name]).toEqual([true, true, true, "view-collection"]);
    expect(() => app.is()).toThrow("expected name to be a string");
  });

  test("isRegistered records a plugin unless told not to", () => {
    const seen = [];
    const app = new Shared().on("plugin", (name) => seen.push(name));
    expect([app.isRegistered("a", false), app.isRegistered("a"), app.isRegistered("a")]).toEqual([false, false, true]);
    expect(seen).toEqual(["a"]);
  });

  test("define hides a value, and takes an accessor", () => {
    const app = new Shared().define({ a: 1, c: { value: 3 } }).define("b", { configurable: true, get: () => 2 });
    expect([app.a, app.b, app.c, Object.keys(app)]).toEqual([1, 2, { value: 3 }, ["options", "cache"]]);
  });

  test("base is the first ancestor", () => {
    const [first, second, third] = [new Shared(), new Shared(), new Shared()];
    second.parent = first;
    third.parent = second;
    expect(third.base).toBe(first);
    expect(first.base).toBe(first);
  });

  test("a global plugin reaches each new instance of that constructor", () => {
    const Base = fresh().use((app) => app.set("foo", "bar"));
    expect([new Base().foo, new Shared().foo]).toEqual(["bar", undefined]);
  });

  test("extend passes on methods and statics, over generations", () => {
    const Base = fresh();
    function Child(options) {
      Base.call(this, null, options);
    }
    Base.extend(Child, { hello: () => "hi" });
    function Grandchild() {
      Child.call(this, { a: 1 });
    }
    Child.extend(Grandchild);
    const app = new Grandchild().set("b", 2);
    expect([app.hello(), app.b, app.options, app.constructor]).toEqual(["hi", 2, { a: 1 }, Grandchild]);
    expect(app).toBeInstanceOf(Base);
    expect(Grandchild.use).toBe(Base.use);
  });

  test("a class can extend it", () => {
    class App extends Shared {}
    expect(new App({ a: 1 }).get("a")).toBe(1);
  });

  test("a mixin stays on the prototype that it was given to", () => {
    const Base = fresh();
    function Child() {
      Base.call(this);
    }
    Base.extend(Child);
    new Base().mixin("all", 1);
    new Child().mixin("own", 2);
    Base.mixin(() => (prototype) => Object.assign(prototype, { later: 3 })).mixins(Child);
    const [base, child] = [new Base(), new Child()];
    expect([base.all, base.own, base.later]).toEqual([1, undefined, undefined]);
    expect([child.all, child.own, child.later]).toEqual([1, 2, 3]);
  });

  test("inherit copies statics, methods and getters", () => {
    function Provider() {}
    Provider.kind = "provider";
    Provider.prototype.hello = () => "hi";
    Object.defineProperty(Provider.prototype, "size", { get: () => 7 });
    function Receiver() {}
    Shared.inherit(Receiver, Provider);
    expect([Receiver.kind, new Receiver().hello(), new Receiver().size]).toEqual(["provider", "hi", 7]);
  });

  test("the real base-option plugin runs on it", () => {
    const seen = [];
    const app = new Shared({ isApp: true }).on("option", (key) => seen.push(key)).use(require("base-option")());
    app.option("a.b", 1).enable("c");
    expect([app.option("a"), app.enabled("c"), app.option.get("a.b"), seen]).toEqual([{ b: 1 }, true, 1, ["a.b", "c"]]);
  });

  test("the real base-data plugin runs on it", () => {
    const app = new Shared({ isApp: true }).use(require("base-data")());
    app
      .data({ a: { b: 1 } })
      .data("list", [1])
      .data("list", [2], true);
    expect(app.cache.data).toEqual({ a: { b: 1 }, list: [1, 2] });
  });
});

describe.each([
  ["bosun", Ours],
  ["base 3", Real3],
])("%s", (_, Base) => {
  test("use takes a list, a name and more arguments", () => {
    const app = new Base();
    const seen = [];
    const plugin = (_app, word) => seen.push(word);
    app.use([plugin, plugin], "list");
    app.use("named", plugin, "first").use("named", plugin, "second");
    expect(seen).toEqual(["list", "list", "first"]);
    expect(() => app.use("nothing")).toThrow("expected plugin to be a function");
  });

  test("type is the last name given to is", () => {
    expect(new Base().is("Collection").type).toBe("collection");
  });
});

test("a program's own type outlasts is", () => {
  expect(new Ours({ type: "mine" }).is("view").type).toBe("mine");
});

test("a plugin gets the instance and its first ancestor", () => {
  const parent = new Ours();
  const app = Object.assign(new Ours(), { parent });
  app.use((first, second) => app.set("seen", [first === app, second === parent]));
  expect(app.seen).toEqual([true, true]);
});

test("require gives the constructor", () => {
  expect(new (require("bosun/compat/base"))({ a: 1 }).get("a")).toBe(1);
});

test.each(["__proto__.y", "constructor.prototype.y", "toString.y", "_parent_.y", "cache.__proto__.y"])(
  "the path %s reaches no prototype",
  (path) => {
    const Base = Ours.namespace();
    function Child() {
      Base.call(this);
    }
    Base.extend(Child);
    new Child().set(path, 1).union(path, [1]).del(path.replace(/y$/, "hasOwnProperty"));
    expect([{}.y, {}.toString.y, new Child().y, typeof {}.hasOwnProperty]).toEqual([
      undefined,
      undefined,
      undefined,
      "function",
    ]);
  },
);

test("any run of writes leaves the same values as base 0.11", () => {
  const path = fc.array(fc.constantFrom("a", "b", "c"), { minLength: 1, maxLength: 3 }).map((keys) => keys.join("."));
  const value = fc.constantFrom(1, "x", true, [1, 2], { a: 1 }, { b: { c: 2 } });
  const steps = fc.array(fc.tuple(fc.constantFrom("set", "union", "del"), path, value), { maxLength: 8 });
  const play = (Base, all) => {
    const app = new Base();
    for (const [method, key, given] of all) app[method](key, structuredClone(given));
    return JSON.stringify([app.a, app.b, app.c]);
  };
  fc.assert(
    fc.property(steps, (all) => play(Ours, all) === play(Real, all)),
    { seed: 7, numRuns: 500 },
  );
});

test("namespace can be imported by name, as from the original", async () => {
  const { namespace } = await import("bosun/compat/base");
  expect(new (namespace("cache"))().set("a", 1).cache).toEqual({ a: 1 });
});
