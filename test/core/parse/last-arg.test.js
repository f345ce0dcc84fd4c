import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const args = { sources: t.path({ multiple: true }), dest: t.host() };
const copy = command({ args, options: { force: t.flag() } });

test("the last word is the last arg, wherever options stand", () => {
  expect(copy.parse(["a", "b"])).toEqual({ sources: ["a"], dest: "b", force: false });
  expect(copy.parse(["a/1", "a/2", "--force", "--", "-c", "d"])).toEqual({
    sources: ["a/1", "a/2", "-c"],
    dest: "d",
    force: true,
  });
});

test("one word is a source, unless sources are optional", () => {
  expect(() => copy.parse(["a"])).toThrow("missing <dest>");
  const optional = command({ args: { ...args, sources: t.path({ multiple: true, optional: true }) } });
  expect(optional.parse(["a"])).toEqual({ sources: [], dest: "a" });
  expect(optional.parse(["a", "b", "c"])).toEqual({ sources: ["a", "b"], dest: "c" });
});

test("help and ? show both", async () => {
  const app = program({ name: "cp", keywords: true, args, run() {} });
  expect((await invoke(app, "--help")).stdout).toContain("Usage: cp <sources...> <dest>");
  expect((await invoke(app, ["?"])).stdout).not.toContain("<host>");
  expect((await invoke(app, ["a", "?"])).stdout).toMatch(/<path>\.\.\.: sources\n +<host>: dest/);
});
