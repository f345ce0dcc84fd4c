import { createRequire } from "node:module";
import subcommand from "bosun/compat/subcommand";
import { expect, test } from "vitest";
import { compare, intercept } from "./generate.js";

const require = createRequire(import.meta.url);

const COMMANDS = ["foo", "bar", "foo bar", "foo bar baz", "remote add", "5"];
const NAMES = ["loud", "path", "n", "name-of-nineteen-ch", "name-of-twenty-chars", "a-very-long-option-name"];
const WORDS =
  "foo foo bar baz remote add 5 x -v -p -h -i --help --info --loud --no-loud --path --path=1 -n3 --also --".split(" ");

function generate({ pick, chance, some }) {
  const maybe = (entries) => Object.fromEntries(Object.entries(entries).filter(() => chance(55)));
  const options = () =>
    some(3, () => ({
      name: pick(NAMES),
      ...maybe({
        abbr: pick(["v", "p"]),
        alias: pick(["also", ["also", "too"]]),
        boolean: chance(70),
        default: pick([false, true, "x", 0, ""]),
        help: "Help",
      }),
    }));
  const commands = some(4, () => ({
    name: pick(COMMANDS),
    ...maybe({ options: options(), help: "Does", usage: true }),
  }));
  const usage = chance(30) || maybe({ help: "General", option: { name: "info", abbr: "i" }, command: true });
  const config = maybe({ root: { options: options() }, defaults: options(), all: true, none: true, usage });
  const settings = pick([
    undefined,
    {},
    { minimistOpts: pick([{ "--": true }, { stopEarly: true }, { boolean: ["path"] }, { default: { z: 1 } }]) },
  ]);
  const words = [...(chance(60) ? pick(COMMANDS).split(" ") : []), ...some(4, () => pick(WORDS))];
  // The original throws when it is asked for the usage of a root that is not there.
  if (config.usage) config.root ??= { options: [] };
  return { commands, config, settings, words, isList: chance(10) };
}

async function observe(make, input) {
  const { commands, config, settings, words, isList } = structuredClone(input);
  const log = [];
  const handler = (name) => (args, list) => log.push([name, structuredClone(args), list?.usage(), list?.options()]);
  const printer = (name) => (args, help, usage) => log.push([name, structuredClone(args), help, usage]);
  commands.forEach((command, index) => {
    command.command = handler(`command ${index}`);
    command.usage &&= printer(`usage ${index}`);
  });
  for (const name of ["all", "none"]) config[name] &&= handler(name);
  if (config.root) config.root.command = handler("root");
  if (config.usage?.command) config.usage.command = printer("usage");
  log.push([intercept(log, () => make(isList ? commands : { ...config, commands }, settings)(words))]);
  await new Promise(process.nextTick);
  return log;
}

test("generated configurations give subcommand's calls, in its order", async () => {
  const seen = await compare({ count: 5000, original: require("subcommand"), ours: subcommand, generate, observe });
  for (const kind of ["command 0", "usage 0", "root", "none", "usage", "stdout"]) {
    expect(seen.filter((log) => log.some(([name]) => name === kind)).length, kind).toBeGreaterThan(3);
  }
});

test("a root without options of its own gets the defaults", () => {
  const seen = [];
  subcommand({ root: { command: (args) => seen.push(args) }, defaults: [{ name: "path", default: "/p" }] })([]);
  expect(seen).toEqual([{ _: [], path: "/p" }]);
});

test("usage works without a root", () => {
  const log = [];
  const match = require("bosun/compat/subcommand")({
    usage: { help: "General" },
    defaults: [{ name: "a", help: "A" }],
  });
  expect(intercept(log, () => match(["--help"]))).toBe(true);
  expect(log.map(([, text]) => text).join("")).toBe("General\n    --a                   A\n");
});

test("names from Object.prototype match nothing and change nothing", () => {
  const match = subcommand([{ name: "foo", command() {} }]);
  expect([match(["toString"]), match(["--__proto__.y=1", "--constructor"]), {}.y]).toEqual([false, false, undefined]);
});
