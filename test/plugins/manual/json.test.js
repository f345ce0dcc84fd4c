import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import { command, group, program, t } from "bosun";
import { manualFiles } from "bosun/manual";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { sample, withManual } from "./sample.js";

const treeOf = async (app) => JSON.parse((await manualFiles(app, "json"))["tool.json"]);
const schemaOf = async (options) => (await treeOf(program({ name: "tool", options, run() {} }))).root.schema;

test("the tree has a version, and each command a schema", async () => {
  const tree = await treeOf(sample);
  expect(tree).toMatchObject({ format: "bosun manual", formatVersion: 1, name: "tool", version: "1.0.0" });
  expect(tree.root.commands.map((child) => child.name)).toEqual(["route"]);
  expect(tree.root.commands[0].commands).toEqual([
    {
      kind: "command",
      name: "add",
      path: ["route", "add"],
      aliases: ["new"],
      summary: "Add route",
      description: "It takes effect at once.\n\n  tool route add 10.0.0.0",
      role: "operator",
      usage: ["tool route add <network> [options]"],
      args: [
        { key: "network", name: "network", type: "ipv4", help: "Network address", required: true, multiple: false },
      ],
      options: [
        {
          key: "autoSave",
          name: "auto-save",
          short: "s",
          type: "flag",
          help: "Save",
          required: false,
          multiple: false,
        },
      ],
      rules: [],
      examples: [{ line: "tool route add 10.0.0.0 --auto-save", help: "Add and save" }],
      sections: { "Exit status": "3 if it exists." },
      schema: {
        $schema: "https://json-schema.org/draft/2020-12/schema",
        type: "object",
        properties: {
          network: { type: "string", format: "ipv4", description: "Network address" },
          autoSave: { type: "boolean", description: "Save" },
        },
        required: ["network"],
        additionalProperties: false,
      },
      commands: [],
    },
  ]);
});

const TYPES = {
  text: [t.string({ min: 1, max: 8, default: "" }), { type: "string", minLength: 1, maxLength: 8, default: "" }],
  port: [t.port({ min: 1024 }), { type: "integer", minimum: 1024, maximum: 65535 }],
  big: [
    t.bigint({ max: 9n, default: 1n }),
    { type: "string", pattern: "^[+-]?\\d+$", description: "a whole number, as a string; at most 9", default: "1" },
  ],
  wait: [
    t.duration({ help: "Wait", min: 1000, default: 90_000 }),
    {
      type: "string",
      pattern: "^(0|(\\d+(\\.\\d+)?(ms|[smhdw]))+)$",
      description: "Wait (a duration, such as 500ms, 90s or 1h30m; at least 1s)",
      default: "90s",
    },
  ],
  site: [
    t.url({ default: new URL("https://example.com") }),
    { type: "string", format: "uri", default: "https://example.com/" },
  ],
  level: [t.choice([1, 2]), { type: "number", enum: [1, 2] }],
  tags: [t.string({ multiple: true, required: true }), { type: "array", items: { type: "string" }, minItems: 1 }],
  code: [t.pattern(/^[a-z]+$/), { type: "string", pattern: "^[a-z]+$" }],
  anyCase: [t.pattern(/^a$/i), { type: "string", description: "of the form /^a$/i" }],
  short: [t.schema(z.string().max(3)), { type: "string", maxLength: 3 }],
  moment: [t.schema(z.coerce.date()), { type: "string" }],
  own: [t.custom({ name: "int", parse: Number }, { default: 1 }), { type: "string", description: "a valid int" }],
  data: [t.json({ default: { a: 1 } }), { description: "any JSON value", default: { a: 1 } }],
  old: [t.flag({ deprecated: true }), { type: "boolean", description: "(deprecated)", deprecated: true }],
  key: [t.string({ secret: true, default: "hunter2" }), { type: "string", writeOnly: true }],
};

test.each(Object.entries(TYPES))("the schema of the parameter %s", async (key, [param, expected]) => {
  expect((await schemaOf({ [key]: param })).properties[key]).toEqual(expected);
});

test("a validator takes the schema, and agrees with the parser", async () => {
  const options = Object.fromEntries(Object.entries(TYPES).map(([key, [param]]) => [key, param]));
  const { $schema: _, ...schema } = await schemaOf(options);
  const validate = new AjvJsonSchemaValidator().getValidator(schema);
  const samples = [{ tags: ["a"], wait: "1h30m" }, {}, { tags: ["a"], port: 80 }, { tags: ["a"], wait: "soon" }];
  expect(samples.map((values) => validate(values).valid)).toEqual([true, false, false, false]);
});

test("a secret's default is in no format", async () => {
  const app = program({ name: "tool", options: { key: TYPES.key[0] }, run() {} });
  for (const format of ["man", "markdown", "json"]) {
    expect(Object.values(await manualFiles(app, format))).toEqual([expect.not.stringContaining("hunter2")]);
  }
});

test("a schema holds what the command inherits, and not the args of a group's own handler", async () => {
  const db = group({ args: { own: t.int() }, options: { user: t.string() }, run() {}, commands: { go: command({}) } });
  const { root } = await treeOf(program({ name: "tool", options: { quiet: t.flag() }, commands: { db } }));
  expect(Object.keys(root.commands[0].commands[0].schema.properties)).toEqual(["quiet", "user"]);
  expect(root.schema).toBeUndefined();
});

test("manual json prints the tree, and under --json on one line", async () => {
  const app = withManual({ go: command({ summary: "a\u202e\x9b" }) });
  const [pretty, compact] = [await invoke(app, "manual json"), await invoke(app, "manual json --json")];
  expect(pretty.stdout).toContain('\n        "summary": "a\\u202e\\u009b",\n');
  expect(compact.stdout.split("\n")).toHaveLength(2);
  expect(JSON.parse(compact.stdout)).toEqual(JSON.parse(pretty.stdout));
});

test("a plugin's command has none of the program's parameters or rules", async () => {
  const app = program({
    name: "tool",
    options: { token: t.string({ required: true }), a: t.flag(), b: t.flag() },
    rules: [{ exactlyOne: ["a", "b"] }],
    plugins: [{ name: "extra", commands: { extra: command({ options: { wait: t.int() }, run() {} }) } }],
  });
  const [{ schema, rules }] = (await treeOf(app)).root.commands;
  expect([schema.properties, schema.required, rules]).toEqual([{ wait: { type: "integer" } }, undefined, []]);
});

test("rules name no hidden option", async () => {
  const options = { a: t.flag(), b: t.flag(), unseen: t.flag({ hidden: true }) };
  const rules = [
    { conflicts: ["a", "b", "unseen"] },
    { allOrNone: ["a", "unseen"] },
    { when: "unseen", implies: { a: true } },
    { when: "a", implies: { b: false, unseen: true } },
  ];
  expect((await treeOf(program({ name: "tool", options, rules, run() {} }))).root.rules).toEqual([
    { conflicts: ["a", "b"] },
    { when: "a", implies: { b: false } },
  ]);
});

test("a schema of whole numbers keeps its default", async () => {
  const { properties } = await schemaOf({ replicas: t.schema(z.int().default(2)) });
  expect(properties.replicas).toMatchObject({ type: "integer", default: 2 });
});
