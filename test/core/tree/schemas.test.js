import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { command, program, t } from "bosun";
import { completeWords } from "bosun/plugin";
import { invoke } from "bosun/testing";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const parse = (schema, ...words) =>
  command({ options: { x: t.schema(schema) } }).parse(words.map((word) => `--x=${word}`)).x;
const appWith = (schema) => program({ name: "app", options: { level: t.schema(schema) }, run() {} });

const VALIBOT = {
  number: v.pipe(v.number(), v.minValue(2)),
  email: v.pipe(v.string(), v.email()),
  boolean: v.boolean(),
  choice: v.picklist(["low", "high"]),
  numbers: v.picklist([1, 2]),
  object: v.object({ a: v.number() }),
};

describe.each([
  [
    "Zod",
    {
      number: z.number().min(2),
      email: z.email(),
      boolean: z.boolean(),
      choice: z.enum(["low", "high"]),
      numbers: z.literal([1, 2]),
      object: z.object({ a: z.number() }),
    },
  ],
  ["Valibot", VALIBOT],
  [
    "Valibot with JSON Schema",
    Object.fromEntries(Object.entries(VALIBOT).map(([name, one]) => [name, toStandardJsonSchema(one)])),
  ],
  [
    "ArkType",
    {
      number: type("number >= 2"),
      email: type("string.email"),
      boolean: type("boolean"),
      choice: type("'low' | 'high'"),
      numbers: type("1 | 2"),
      object: type({ a: "number" }),
    },
  ],
])("%s", (_name, schemas) => {
  test("a word is read as the kind of value that the schema wants", () => {
    expect(parse(schemas.number, "2")).toBe(2);
    expect(parse(schemas.boolean, "no")).toBe(false);
    expect(parse(schemas.numbers, "2")).toBe(2);
    expect(parse(schemas.object, '{"a":1}')).toEqual({ a: 1 });
  });

  test("a refusal is about that value", () => {
    expect(() => parse(schemas.number, "1")).toThrow(/(>=|at least )2/);
    expect(() => parse(schemas.number, "two")).toThrow(/number/);
    expect(() => parse(schemas.email, "2")).toThrow(/email/);
  });

  test("choices show in help, complete, and are suggested", async () => {
    const app = appWith(schemas.choice);
    expect((await invoke(app, "--help")).stdout).toMatch(/--level <(low\|high|high\|low)>/);
    const scope = { env: {}, cwd: "/", signal: new AbortController().signal, files: false };
    expect((await completeWords(app, ["--level"], "h", scope)).map(({ word }) => word)).toEqual(["high"]);
    expect((await invoke(app, "--level hihg")).stderr).toContain('Did you mean "high"?');
  });
});

test.each([
  [z.number().default(2), 2],
  [z.coerce.number().default(2), 2],
  [z.coerce.boolean().default(false), false],
  [z.stringbool().default(false), false],
  [
    z
      .string()
      .default("ab")
      .transform((text) => text.length),
    2,
  ],
  [v.optional(v.number(), 2), 2],
  [z.number().optional(), undefined],
  [z.coerce.string(), undefined],
  [z.coerce.boolean(), undefined],
  [z.preprocess((word) => `${word}`.split(","), z.array(z.string())), undefined],
])("a schema's own default applies, and nothing else passes for one (%#)", (schema, value) => {
  expect(parse(schema)).toBe(value);
});

test("a default makes an arg optional, shows in help, and is made anew for each run", async () => {
  let count = 0;
  const args = {
    id: t.schema(
      z
        .number()
        .default(() => ++count)
        .describe("Which one"),
    ),
  };
  const app = program({ name: "app", args, run: ({ id }, ctx) => [id, ctx.source("id")] });
  const [first, second] = [(await invoke(app, [])).value, (await invoke(app, [])).value];
  expect(second).toEqual([first[0] + 1, "default"]);
  expect((await invoke(app, "--help")).stdout).toMatch(/\[id\] +Which one \(number; default: 1\)/);
});

test("a parameter's own settings beat the schema's", () => {
  const two = z.number().default(2);
  expect(command({ options: { x: t.schema(two, { default: 3 }) } }).parse([])).toEqual({ x: 3 });
  expect(() => command({ options: { x: t.schema(two, { required: true }) } }).parse([])).toThrow("missing --x");
});

test("kinds that JSON lacks are read too", () => {
  expect(parse(z.bigint(), "9007199254740993")).toBe(9007199254740993n);
  expect(parse(v.date(), "2030-01-31")).toEqual(new Date("2030-01-31"));
  expect(parse(z.union([z.literal("auto"), z.int()]), "3")).toBe(3);
});

test("a schema that takes text gets text, and one that coerces gets nothing else", () => {
  expect(parse(z.string(), "007")).toBe("007");
  for (const word of ["yes", "null", "[]"]) expect(() => parse(z.coerce.number(), word)).toThrow("is not valid");
});
