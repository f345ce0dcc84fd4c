import { createRequire } from "node:module";
import program, { Command } from "bosun/compat/commander";
import { expect, test } from "vitest";
import { compare, intercept } from "./generate.js";

const require = createRequire(import.meta.url);

const FLAGS = [
  ...["-a, --all", "-b --bbq-sauce", "--colour", "-x", "-n|--dry-run", "-C, --no-cheese", "--no-all", "--a-no-b"],
  ...["-c, --cheese <type>", "-r, --range <a>..<b>", "--size <n>", "-y <n>", "--no-size <n>", "-h, --host <name>"],
  ...["-o, --other [value]", "--colour [when]", "-v, --verbose"],
];
const COERCIONS = {
  none: [],
  text: ["preset"],
  zero: [0],
  yes: [true],
  int: [parseInt],
  sum: [(_, total) => total + 1, 0],
  list: [(word, list) => [list, word].flat(), []],
  nothing: [() => undefined, "preset"],
  null: [() => null],
  regex: [/^(1|one)/i],
  regexPreset: [/^\d$/, "preset"],
};
const ARGS = [
  "",
  "",
  "<a>",
  "[a]",
  "<a> [b]",
  "<a> [rest...]",
  "<a...>",
  "[a] [b...]",
  "<a...> <b>",
  "plain [long-name-of-arg]",
];
const NAMES = ["add", "rm", "list-everything", "*"];
const WORDS = [
  ...[...NAMES, ...NAMES, "1", "One", "two", "", "-", "--", "-5", "toString", "-z", "--zed", "--zed=1"],
  ..."-a -b -x -n -C -c -r -y -o -v -vv -ab -ac -c1 -h -V".split(" "),
  ..."--all --no-all --colour --cheese --no-cheese --size --no-size --other --a-no-b --help --version".split(" "),
  ..."--size=1 --cheese=a=b --other= --colour=-a --all=1".split(" "),
];

function generate({ pick, chance, some }) {
  const definition = () => ({
    options: some(4, () => [pick(FLAGS), pick(["", "Help", "Two\nlines"]), pick(Object.keys(COERCIONS))]),
    args: pick(ARGS),
    description: pick([[], ["Does it"], ["Does it", { a: "A", b: "B", rest: "More", "long-name-of-arg": "L" }]]),
    usage: chance(10) ? "[stuff]" : undefined,
    lenient: chance(25),
    listens: chance(30),
  });
  const child = () => ({
    ...definition(),
    name: pick(NAMES),
    alias: pick([undefined, undefined, "a", "r"]),
    noHelp: chance(15),
    acts: chance(90),
  });
  const root = { ...definition(), acts: chance(30), version: pick([[], ["1.2.3"], ["2.0", "-v, --vers"]]) };
  const words = some(5, () => pick(WORDS));
  return { root, children: some(3, child), words: chance(50) ? [pick([...NAMES, "a", "r"]), ...words] : words };
}

function observe(Class, { root, children, words }) {
  const log = [];
  const plain = (value) => {
    if (Array.isArray(value)) return value.map(plain);
    return value instanceof Class ? [value._name, value.opts()] : value;
  };
  const define = (command, { options, description, usage, lenient, listens, acts }) => {
    for (const [flags, help, kind] of options) command.option(flags, help, ...COERCIONS[kind]);
    if (description.length) command.description(...description);
    if (usage) command.usage(usage);
    if (lenient) command.allowUnknownOption();
    if (acts) command.action((...values) => log.push(["action", command._name, values.map(plain)]));
    for (const event of listens ? ["--help", "option:other", "option:all", "command:*"] : []) {
      command.on(event, (...values) => log.push([event, plain(values)]));
    }
  };
  const top = new Class().arguments(root.args);
  if (root.version.length) top.version(...root.version);
  define(top, root);
  for (const child of children) {
    const command = top.command(`${child.name} ${child.args}`, { noHelp: child.noHelp });
    // The original takes the alias of a command that has no action for an executable.
    if (child.alias && child.acts) command.alias(child.alias);
    define(command, child);
  }
  const returned = intercept(log, () => top.parse(["node", "/bin/tool.js", ...words]) === top);
  const all = [top, ...top.commands];
  return {
    log,
    returned,
    args: top.args?.map(plain),
    values: all.map((command) => command.opts()),
    help: all.map((command) => command.helpInformation()),
  };
}

test("generated programs give commander 2.20's values, actions, help and errors", async () => {
  const original = require("commander2").Command;
  const seen = await compare({ count: 3000, original, ours: Command, generate, observe });
  for (const kind of ["action", "stdout", "stderr", "command:*", "--help"]) {
    expect(seen.filter(({ log }) => log.some(([name]) => name === kind)).length, kind).toBeGreaterThan(10);
  }
});

test("require() returns the one program, which holds the classes", () => {
  expect(require("bosun/compat/commander")).toBe(program);
  expect([program.Command, new program.Option("-a, --no-dry-run").attributeName()]).toEqual([Command, "dryRun"]);
});

test("outputHelp() passes the text through its callback, and help() exits too", () => {
  const log = [];
  const tool = new Command("tool");
  intercept(log, () => {
    tool.outputHelp((text) => text.slice(0, 5).toUpperCase());
    tool.help((text) => text.slice(7, 11));
  });
  expect(log).toEqual([
    ["stdout", "USAGE"],
    ["stdout", "tool"],
    ["exit", 0],
  ]);
});

test("a program can replace the methods that report errors", () => {
  const heard = [];
  const tool = Object.assign(new Command(), { unknownOption: (word) => heard.push(word) });
  tool.parse(["node", "tool", "--__proto__.y=1"]);
  expect([heard, {}.y]).toEqual([["--__proto__.y"], undefined]);
});

test("an alias cannot be the command's own name", () => {
  expect(() => new Command().command("add").alias("add")).toThrow("Command alias can't be the same as its name");
});
