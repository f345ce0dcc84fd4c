import { command, program, t, UsageError } from "bosun";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { quoteWord } from "../../../src/support/line/quote.ts";
import { echo, router } from "./router.js";

const RUNS = { seed: 20_301, numRuns: 500 };
const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.constantFrom("label", "--", "-n", "?", "help", "no-force"),
);
const spec = {
  args: { name: t.string(), sizes: t.number({ multiple: true, optional: true }) },
  options: {
    label: t.string({ short: "l" }),
    metric: t.int({ short: "n" }),
    gateway: t.ipv4(),
    tags: t.string({ multiple: true }),
    force: t.flag({ short: "f" }),
    data: t.json(),
    since: t.date(),
  },
};
const names = Object.keys(spec.options);
const word = fc.oneof(
  text,
  fc.constantFrom(
    ...names,
    ...names.map((name) => `--${name}`),
    "-f",
    "-fl",
    "-5",
    "1",
    "10.0.0.1",
    "--no-force",
    "-h",
    "-",
  ),
  fc
    .tuple(fc.constantFrom("-", "--", "-n", "--no-", "--data=", "--since=", "--force="), text)
    .map((parts) => parts.join("")),
);

test("any argv parses or gives a UsageError", () => {
  const set = command(spec);
  const property = fc.property(fc.array(word, { maxLength: 6 }), fc.boolean(), (argv, keywords) => {
    try {
      expect(Object.keys(set.parse(argv, { keywords }))).toEqual(["name", "sizes", ...names]);
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
    }
  });
  fc.assert(property, { ...RUNS, numRuns: 3000 });
});

test("any argv makes a program succeed, or exit 2 with one clean line", async () => {
  const app = router({ abbreviations: true });
  const known = fc.constantFrom(
    "route",
    "add",
    "sh",
    "modules",
    "fetch",
    "path",
    "url",
    "--json",
    "--version",
    "add?",
    "--g?",
  );
  const property = fc.asyncProperty(
    fc.array(fc.oneof({ arbitrary: known, weight: 3 }, word), { maxLength: 5 }),
    async (argv) => {
      const { code, stderr } = await invoke(app, argv);
      expect([0, 2]).toContain(code);
      expect(stderr).toMatch(code ? /^\P{Cc}+\n$/u : /^$/);
    },
  );
  await fc.assert(property, { ...RUNS, numRuns: 1500 });
});

const values = fc.record({
  name: text,
  sizes: fc.array(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((size) => size + 0),
    { maxLength: 3 },
  ),
  label: text,
  metric: fc.maxSafeInteger(),
  gateway: fc.ipV4(),
  tags: fc.array(text, { maxLength: 3 }),
  force: fc.boolean(),
  data: fc.json({ maxDepth: 3 }).map((json) => JSON.parse(json)),
  since: fc.date({ min: new Date("0001-01-01"), max: new Date("9999-01-01"), noInvalidDate: true }),
});
const pairs = ({ label, metric, gateway, tags, data, since }) => [
  ["label", label],
  ["metric", String(metric)],
  ["gateway", gateway],
  ...tags.map((tag) => ["tags", tag]),
  ["data", JSON.stringify(data)],
  ["since", since.toJSON()],
];
const flag = ({ force }) => (force ? "force" : "no-force");
const args = ({ name, sizes }) => [name, ...sizes.map(String)];

test.each([
  [
    "--name value",
    (v) => [...pairs(v).flatMap(([key, value]) => [`--${key}`, value]), `--${flag(v)}`, "--", ...args(v)],
  ],
  ["--name=value", (v) => [...pairs(v).map(([key, value]) => `--${key}=${value}`), `--${flag(v)}`, "--", ...args(v)]],
  ["keywords", (v) => [...pairs(v).flat(), flag(v), "--", ...args(v)]],
  [
    "a typed line",
    (v) =>
      [
        quoteWord(v.name, true),
        ...[...v.sizes.map(String), ...pairs(v).flat(), flag(v)].map((one) => quoteWord(one)),
      ].join(" "),
  ],
])("values written as %s parse back the same", async (_, write) => {
  const app = program({ name: "app", keywords: true, commands: { set: echo(spec) } });
  const property = fc.asyncProperty(values, async (given) => {
    const written = write(given);
    const { value } = await invoke(app, typeof written === "string" ? `set ${written}` : ["set", ...written]);
    expect(value).toEqual(given);
  });
  await fc.assert(property, { ...RUNS, numRuns: 200 });
});
