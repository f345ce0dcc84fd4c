import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const app = program({
  name: "app",
  commands: {
    echo: command({ args: { words: t.string({ multiple: true }) }, run: ({ words }) => words }),
    cat: command({ run: (_, ctx) => text(ctx.stdin) }),
    where: command({ run: (_, { env, cwd }) => ({ env, cwd }) }),
    order: command({ run: async (_, { ask }) => [await ask.text("Name?"), await ask.select("Size?", ["s", "m"])] }),
  },
});

test("it resolves to the code, the output and the value", async () => {
  expect(await invoke(app, ["echo", "a b", "'c'"])).toEqual({
    code: 0,
    stdout: "a b\n'c'\n",
    stderr: "",
    value: ["a b", "'c'"],
  });
});

test("a string is a typed line, in which a quoted pipe is part of the word", async () => {
  expect((await invoke(app, 'ec "cat|dog" $HOME * # a comment')).value).toEqual(["cat|dog", "$HOME", "*"]);
});

test.each([
  ['echo "a', "this quote is not closed"],
  ["echo a | count", "invoke() runs one command"],
  ["echo a; echo b", "invoke() runs one command"],
])("%s is refused", async (line, message) => {
  expect(await invoke(app, line)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test.each([
  [undefined, ""],
  ["é", "é"],
  [Buffer.from("b"), "b"],
  [Readable.from(["c", "d"]), "cd"],
])("stdin may be absent, text, bytes or a stream (%#)", async (stdin, value) => {
  expect((await invoke(app, "cat", { stdin })).value).toBe(value);
});

test("the environment is empty unless it is given", async () => {
  expect((await invoke(app, "where")).value).toEqual({ env: {}, cwd: process.cwd() });
  expect((await invoke(app, "where", { env: { A: "1" }, cwd: "/srv" })).value).toEqual({
    env: { A: "1" },
    cwd: "/srv",
  });
});

test("answers are used in order, and running out of them fails", async () => {
  expect((await invoke(app, "order", { answers: ["ann", "m"] })).value).toEqual(["ann", "m"]);
  expect((await invoke(app, "order", { answers: ["ann"] })).stderr).toBe(
    'app: invoke() has no answer left for "Size?"\n',
  );
});

test("stdout outlives a pipeline into it, as the process's does", async () => {
  const run = async (_, { stdout }) => {
    await pipeline(Readable.from(["piped\n"]), stdout);
    return "returned";
  };
  expect((await invoke(program({ name: "app", run }), [])).stdout).toBe("piped\nreturned\n");
});

test("a buffer may be filled again once it has been written", async () => {
  const run = async (_, { stdout }) => {
    const buffer = Buffer.alloc(1);
    for (const letter of "ab") await new Promise((done) => stdout.write(buffer.fill(letter), done));
  };
  expect((await invoke(program({ name: "app", run }), [])).stdout).toBe("ab");
});

test("the console is captured, for each call apart", async () => {
  const run = async ({ name }) => {
    console.log(name);
    await new Promise(setImmediate);
    console.error("%s again", name);
  };
  const noisy = program({ name: "app", args: { name: t.string() }, run });
  expect(await Promise.all([invoke(noisy, "a"), invoke(noisy, ["b"])])).toEqual([
    { code: 0, stdout: "a\n", stderr: "a again\n" },
    { code: 0, stdout: "b\n", stderr: "b again\n" },
  ]);
});

test("the error is returned, and stays out of a comparison of the whole result", async () => {
  const thrown = new RangeError("too far");
  const result = await invoke(program({ name: "app", run: () => Promise.reject(thrown) }), []);
  expect(result.error).toBe(thrown);
  expect(result).toEqual({ code: 1, stdout: "", stderr: "app: too far\n" });
  expect(await invoke(app, "nope")).toMatchObject({ error: { code: "unknown-command" } });
  expect((await invoke(app, 'echo "a')).error.code).toBe("syntax");
  expect((await invoke(app, "echo a")).error).toBeUndefined();
});

const SIZES = ["s", { value: "m", label: "Medium" }];

test.each([
  ["select", "xl", '"xl": expected one of s, m'],
  ["select", "Medium", '"Medium": expected one of s, m'],
  ["multiSelect", ["s", "xl"], '"xl": expected one of s, m'],
  ["confirm", "no", '"no": expected true or false'],
])("%s refuses the answer %j", async (kind, answer, problem) => {
  const run = (_, { ask }) => ask[kind]("Size?", kind === "confirm" ? {} : SIZES);
  expect(await invoke(program({ name: "app", run }), [], { answers: [answer] })).toMatchObject({
    code: 1,
    stderr: `app: invoke() cannot answer "Size?" with ${problem}\n`,
  });
});

test("a choice of numbers is answered with a number", async () => {
  const asking = program({ name: "app", askMissing: true, args: { size: t.choice([1, 2]) }, run: ({ size }) => size });
  expect((await invoke(asking, [], { answers: [2] })).value).toBe(2);
});
