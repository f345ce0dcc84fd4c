import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { z } from "zod";

const even = t.custom({
  name: "even",
  parse: (word) => {
    if (Number(word) % 2) throw new Error("it is odd");
    return Number(word);
  },
});
const parseUser = async (word) => (word === "ann" ? { id: 1 } : Promise.reject(new Error("no such user")));
const user = (settings) => t.custom({ name: "user", parse: parseUser }, settings);
const appWith = (args) => program({ name: "app", args, run: (values) => values });

test("a custom type converts, and its error says why it refuses", () => {
  const half = command({ args: { size: even } });
  expect(half.parse(["4"])).toEqual({ size: 4 });
  expect(() => half.parse(["3"])).toThrow('size: "3" is not a valid even (it is odd)');
});

test("a Standard Schema gives its output and its issues", () => {
  const tags = z
    .string()
    .min(3, "too short")
    .transform((text) => text.split("+"));
  const tag = command({ args: { tags: t.schema(tags) } });
  expect(tag.parse(["a+b"])).toEqual({ tags: ["a", "b"] });
  expect(() => tag.parse(["a"])).toThrow('tags: "a" is not valid (too short)');
});

test("a program waits for an asynchronous type", async () => {
  const { value } = await invoke(appWith({ owner: user(), others: user({ multiple: true }) }), "ann ann ann");
  expect(value).toEqual({ owner: { id: 1 }, others: [{ id: 1 }, { id: 1 }] });
});

test("an asynchronous refusal is a usage error", async () => {
  expect(await invoke(appWith({ owner: user() }), "bob")).toMatchObject({
    code: 2,
    stderr: 'app: owner: "bob" is not a valid user (no such user)\n',
  });
});

test("an asynchronous schema is awaited", async () => {
  const app = appWith({ name: t.schema(z.string().refine(async (name) => name !== "root", "reserved")) });
  expect((await invoke(app, "ann")).value).toEqual({ name: "ann" });
  expect((await invoke(app, "root")).stderr).toBe('app: name: "root" is not valid (reserved)\n');
});

test("cmd.parse says that it cannot wait", () => {
  expect(() => command({ args: { owner: user() } }).parse(["ann"])).toThrow("parse() is synchronous");
});

const limit = (parse, settings) => t.custom({ name: "limit", parse }, settings);
const orNone = (word) => (word === "none" ? undefined : Number(word));

test.each([
  ["at once", orNone],
  ["later", async (word) => orNone(word)],
])("undefined, given %s, is a value like any other", async (_, parse) => {
  const app = program({
    name: "app",
    args: { size: limit(parse) },
    options: { max: limit(parse, { default: 10, env: "MAX" }) },
    run: ({ size, max }, ctx) => [size, max, ctx.source("max")],
  });
  const env = { MAX: "5" };
  expect((await invoke(app, "none --max none", { env })).value).toEqual([undefined, undefined, "command-line"]);
  expect((await invoke(app, "1", { env: { MAX: "none" } })).value).toEqual([1, undefined, "env"]);
  expect((await invoke(app, "1")).value).toEqual([1, 10, "default"]);
});

test("undefined counts as given in a rule", () => {
  const options = { max: limit(orNone, { default: 10, env: "MAX" }), all: t.flag() };
  const list = command({ options, rules: [{ conflicts: ["max", "all"] }] });
  expect(list.parse(["--max=none"])).toEqual({ max: undefined, all: false });
  expect(list.parse(["--all"], { env: { MAX: "none" } })).toEqual({ max: 10, all: true });
  expect(() => list.parse(["--max=none", "--all"])).toThrow("--max and --all cannot be used together");
});
