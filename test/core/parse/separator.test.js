import { command, program, t } from "bosun";
import { completeWords } from "bosun/plugin";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const regions = t.choice(["eu", "us", "uk"], { multiple: true, separator: ",", default: ["eu", "us"] });
const parse = (option, argv, env) => command({ options: { x: option } }).parse(argv, { env }).x;

test("a word holds several values, and the option still repeats", () => {
  expect(parse(regions, ["--x", "eu, us,", "--x=uk"])).toEqual(["eu", "us", "uk"]);
});

test("an empty word is an empty list, not the default", () => {
  expect(parse(regions, ["--x="])).toEqual([]);
});

test("a mistake names the item", () => {
  expect(() => parse(regions, ["--x", "eu,usa"])).toThrow('x: "usa" is not one of eu, us, uk');
});

test("a variable is split at the separator alone", () => {
  const folders = t.path({ multiple: true, separator: ":", env: "DIRS" });
  expect(parse(folders, [], { DIRS: "a,b:c" })).toEqual(["a,b", "c"]);
});

test("it needs multiple", () => {
  expect(() => parse(t.string({ separator: "," }), [])).toThrow('the separator of "x" needs `multiple: true`');
});

test("help shows it, and TAB completes the last item without repeating one", async () => {
  const options = { regions, mode: t.map(t.choice(["on", "off"]), { separator: "," }) };
  const app = program({ name: "app", options, run() {} });
  expect((await invoke(app, "--help")).stdout).toMatch(/--regions <eu\|us\|uk,\.\.\.> +\(repeatable; default: eu,us\)/);
  const scope = { env: {}, cwd: "/", signal: new AbortController().signal, files: false };
  const offer = async (words, partial) => (await completeWords(app, words, partial, scope)).map(({ word }) => word);
  expect(await offer(["--regions"], "us,u")).toEqual(["us,uk"]);
  expect(await offer([], "--regions=eu,")).toEqual(["--regions=eu,us", "--regions=eu,uk"]);
  expect(await offer(["--mode"], "a=on,b=of")).toEqual(["a=on,b=off"]);
});
