import { command, group, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

test("one tree serves a thousand runs at once", async () => {
  const run = async ({ id }, ctx) => {
    await new Promise(setImmediate);
    ctx.print(`${id} ${ctx.env.WHO}`);
  };
  const app = program({ name: "app", commands: { say: command({ args: { id: t.int() }, run }) } });
  const ids = Array.from({ length: 1000 }, (_, id) => id);
  const results = await Promise.all(ids.map((id) => invoke(app, `say ${id}`, { env: { WHO: `user${id}` } })));
  expect(results.map((result) => result.stdout)).toEqual(ids.map((id) => `${id} user${id}\n`));
});

test("a parse leaves nothing for the next", () => {
  const tag = command({ options: { tags: t.string({ multiple: true, default: ["a"] }), level: t.count() } });
  tag.parse(["--level"]).tags.push("changed");
  expect(tag.parse([])).toEqual({ tags: ["a"], level: 0 });
});

test("argv is only read", () => {
  expect(command({ args: { name: t.string() } }).parse(Object.freeze(["--", "x"]))).toEqual({ name: "x" });
});

test("one command can stand in two places", async () => {
  const where = command({ run: (_, ctx) => ctx.path.join("/") });
  const app = program({ name: "app", commands: { here: where, over: group({ commands: { there: where } }) } });
  expect((await invoke(app, "here")).value).toBe("here");
  expect((await invoke(app, "over there")).value).toBe("over/there");
});
