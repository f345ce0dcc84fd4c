import { createRequire } from "node:module";
import path from "node:path";
import url from "node:url";
import router from "bosun/compat/command-router";
import { expect, onTestFinished, test, vi } from "vitest";
import { compare } from "./generate.js";

const require = createRequire(import.meta.url);

const ROUTES = [
  ...["", "*", "speak", "speak dog", "speak :animal", "speak *", "speak :a :b", ":any", "* to :who", "speak:rest?"],
  ...["get :id(\\d+)", "get :file.:type?", "get a/:b?", "get (dog|cat)", "get *.*", "get a/(b)?", "get :a(c.t)"],
  ...[/speak (.*)$/, /^get (\d+)( dog)?/, /DOG/],
];
const TYPES = {
  ...{ none: undefined, Boolean, String, Number, Date, Array, path, url, list: ["dog", "cat"] },
  ...{ strings: [String, Array], numbers: [Number, Array], either: [Number, String], nullable: [Number, null] },
  ...{ switch: [Boolean, "dog"], text: [String, Boolean], level: [Boolean, Number], nullText: [null, String] },
};
const NAMES = ["verbose", "version", "port", "name", "n"];
const VALUES = [
  ..."speak SPEAK get dog cat to 12 0 -3 1e3 a/b a.txt dog/ a%20b %C3%A9 100% true false null undefined".split(" "),
  ...["2020-01-02", "http://example.com", "~/x", "~\\x", "", " a ", "-", "--", "---"],
];

function generate({ pick, chance, some }) {
  const option = () => {
    const type = pick(Object.keys(TYPES));
    const preset = pick(type === "path" ? [undefined, "preset", "~/x"] : [undefined, undefined, true, 0, 80, "preset"]);
    return { name: pick(NAMES), alias: pick([undefined, "v", "p", "n", "loud"]), type, default: preset };
  };
  const name = () => pick([...NAMES, ...NAMES, "v", "p", "vp", "ver", "verb", "po", "lo", "loud", "other", "argv", ""]);
  const forms = [
    () => pick(VALUES),
    () => pick(VALUES),
    () => `${pick(["-", "--", "--", "---", "--no-", "--NO-no-"])}${name()}`,
    () => `${pick(["-", "--", "--no-"])}${name()}=${pick(VALUES)}`,
  ];
  const lead = pick([[], ["speak"], ["get"], ["speak", pick(VALUES)], ["get", pick(VALUES)]]);
  const words = [...lead, ...some(chance(40) ? 0 : 5, () => pick(forms)())];
  return { routes: some(5, () => pick(ROUTES)), options: some(4, option), listens: chance(70), words };
}

function observe(make, { routes, options, listens, words }) {
  const cli = make();
  const log = [];
  for (const option of options) cli.option({ ...option, type: TYPES[option.type] });
  routes.forEach((route, index) => {
    cli.command(route, function (params, values) {
      log.push([index, params, this === cli, params === cli.params, values === cli.options]);
    });
  });
  if (listens) cli.on("notfound", (line) => log.push(["notfound", line]));
  try {
    cli.parse(["node", "tool", ...words]);
  } catch (error) {
    log.push(["threw", error.message]);
  }
  return { log, options: { ...cli.options, argv: { ...cli.options.argv } } };
}

test("generated routers give command-router's routes, parameters and options", async () => {
  // Without HOME, as on Windows, the original leaves ~ as it is.
  vi.stubEnv("HOME", path.resolve("/home/ann"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const seen = await compare({ count: 8000, original: require("command-router"), ours: router, generate, observe });
  expect(seen.filter(({ log }) => typeof log[0][0] === "number").length).toBeGreaterThan(2000);
});

test("params.splat, as the original documents it, is params.splats", () => {
  const cli = require("bosun/compat/command-router")().command("speak *", () => {});
  cli.parse(["node", "tool", "speak", "up", "now"]);
  expect([cli.params.splat, cli.params.splats]).toEqual([["up now"], ["up now"]]);
});

test("names from Object.prototype are options and words like any other", () => {
  const cli = new router().on("notfound", () => {});
  cli.parse(["node", "tool", "toString", "--__proto__=a", "--__proto__=b", "--constructor", "--__proto__.y=1"]);
  expect(Object.getPrototypeOf(cli.options)).toBe(Object.prototype);
  expect([cli.options.constructor, cli.options.argv.remain, {}.y]).toEqual([true, ["toString"], undefined]);
});

test.each([
  ["bosun", router],
  ["the original", require("command-router")],
])("in %s, an option's settings may follow its name, and path has the other words", (_, make) => {
  const cli = make()
    .option("out", { alias: "o", type: path })
    .option("jobs", { type: Number, default: 2 })
    .option("unused", { name: "loud" })
    .command("build *", () => {});
  cli.parse(["node", "tool", "build", "-o", "dist", "all"]);
  expect(cli.options).toMatchObject({ out: path.resolve("dist"), jobs: 2, loud: false });
  expect(cli.path).toBe("build all");
});

test("a wrong definition is refused", () => {
  expect(() => router().command("speak")).toThrow("route speak requires a callback");
  expect(() => router().option({})).toThrow("an option needs a name");
});
