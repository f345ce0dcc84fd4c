import { command } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { lab } from "./lab.js";
import { script } from "./support.js";

test.each([
  ["numbers 12 | include 1$", "n1 n11"],
  ["numbers 3 | include -i N2", "n2"],
  ['numbers 9 | include "2|7"', "n2 n7"],
  ["numbers 3 | exclude 2", "n1 n3"],
  ["numbers 11 | begin 9", "n9 n10 n11"],
  ["numbers 1000 | count", "1000"],
  ["numbers 50 | tail 2", "n49 n50"],
  ["numbers 2 | tail", "n1 n2"],
  ["numbers 99 | inc 7 | ex 77 | tail 3 | head 2 | upper --suffix !", "N79! N87!"],
  ["listAll | json", '[{"id":1},{"id":2}]'],
  ["numbers 3 | json | count", "3"],
  ["say hello | upper", "HELLO"],
  ["numbers | include 000 | head 2", "n1000 n2000"],
])("%s", async (line, expected) => {
  expect(await script(line)).toMatchObject({ code: 0, stdout: `${expected.replaceAll(" ", "\n")}\n`, stderr: "" });
});

test("a pattern may be several words", async () => {
  expect((await script("show version | include version 2")).stdout).toBe("version 2\n");
});

test("a pattern that would stall a backtracking engine is matched at once", async () => {
  expect(await script(`echo ${"a".repeat(5000)}b | include "^(a+)+$" | count`)).toMatchObject({
    code: 0,
    stdout: "0\n",
  });
});

test.each([
  ["say ran | include (", '"(" is not a usable pattern (missing closing )'],
  [`say ran | include ${"a".repeat(1025)}`, "the limit is 1024 characters"],
  ["say ran | inclde a", 'unknown filter "inclde". Did you mean "include"?'],
  ["say ran | grep a", 'unknown filter "grep": expected include, '],
  ["say ran | head 0", "must be at least 1"],
  ["say ran | include", "missing <pattern>"],
])("a bad filter keeps the command from running: %#", async (line, message) => {
  const { code, stdout, stderr } = await script(line);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
});

test("a command that fails behind a filter keeps its exit code", async () => {
  expect(await script("fail 9 | count")).toMatchObject({ code: 9, stderr: "lab: line 1: it failed\n" });
});

test("a handler that prints from a timer after head has left does no harm", async () => {
  const prints = {};
  prints.promise = new Promise((resolve) => Object.assign(prints, { resolve }));
  const tick = command({
    run: (_, ctx) =>
      new Promise((resolve) => {
        let count = 0;
        const timer = setInterval(() => {
          ctx.print(`tick ${++count}`);
          if (count === 5) resolve(clearInterval(timer), prints.resolve());
        });
      }),
  });
  expect(await invoke(lab({ commands: { tick } }), ["shell"], { stdin: "tick | head 1" })).toMatchObject({
    code: 0,
    stdout: "tick 1\n",
  });
  await prints.promise;
});

test.each([
  [`export | include ${".{1000}".repeat(11)}`, "is not a usable pattern (it repeats too much)"],
  [`export | include (${"x".repeat(20)}){1000}`, "is not a usable pattern (it repeats too much)"],
  [`export${" | count".repeat(33)}`, "too many filters: the limit is 32"],
])("filters that would take long to set up are refused: %#", async (line, message) => {
  expect(await script(line)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("everyday repeats are within the limit", async () => {
  expect((await script("echo 10.0.0.1 | include '^(\\d{1,3}\\.){3}\\d{1,3}$'")).stdout).toBe("10.0.0.1\n");
});
