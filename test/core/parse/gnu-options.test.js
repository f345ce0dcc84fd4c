import { command, t } from "bosun";
import { expect, test } from "vitest";

const build = command({
  args: { file: t.string({ optional: true }) },
  options: {
    out: t.string({ short: "o" }),
    port: t.port({ short: "p" }),
    all: t.flag({ short: "a" }),
    brief: t.flag({ short: "b" }),
  },
});

test.each([
  [["--out", "dist"], { out: "dist" }],
  [["--out=a=b"], { out: "a=b" }],
  [["-o", "dist"], { out: "dist" }],
  [["-odist"], { out: "dist" }],
  [["-o=dist"], { out: "dist" }],
  [["-p5"], { port: 5 }],
  [["-ab"], { all: true, brief: true }],
  [["-abodist"], { all: true, brief: true, out: "dist" }],
  [["-ao", "dist"], { all: true, out: "dist" }],
  [["x", "-a"], { file: "x", all: true }],
  [["-a", "x"], { file: "x", all: true }],
  [["--out=0042"], { out: "0042" }],
  [["--out", ""], { out: "" }],
  [["--out="], { out: "" }],
  [["--out", "--all"], { out: "--all" }],
  [["--port", "1", "--port", "2"], { port: 2 }],
  [["-"], { file: "-" }],
  [[""], { file: "" }],
  [["--", "--all"], { file: "--all" }],
  [["--", "--"], { file: "--" }],
  [["a b"], { file: "a b" }],
])("%j", (argv, values) => {
  expect(build.parse(argv)).toEqual({ all: false, brief: false, ...values });
});

test("a key is typed with dashes, and the handler sees only the key", () => {
  const save = command({ options: { maxAgeDays: t.int() } });
  expect(save.parse(["--max-age-days", "3"])).toStrictEqual({ maxAgeDays: 3 });
  expect(() => save.parse(["--maxAgeDays", "3"])).toThrow('Did you mean "--max-age-days"?');
});

test("a key of one letter is a short name too", () => {
  expect(command({ options: { n: t.int(), N: t.int() } }).parse(["-n5", "-N", "6"])).toEqual({ n: 5, N: 6 });
});

test("a multiple option collects its values, which replace the default", () => {
  const tag = command({
    options: { tag: t.string({ multiple: true, default: ["x"] }), id: t.int({ multiple: true }) },
  });
  expect(tag.parse(["--tag", "a,b", "--tag=c"])).toEqual({ tag: ["a,b", "c"], id: [] });
  expect(tag.parse([]).tag).toEqual(["x"]);
});
