import { CommandError, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const runWith = (run, line = "--json") =>
  invoke(program({ name: "app", options: { port: t.port() }, run, text: () => "text" }), line);

test.each([
  [undefined, ""],
  [null, "null\n"],
  [{ reason: new Error("down") }, '{"reason":"Error: down"}\n'],
  ["done", '"done"\n'],
  [[{ id: 1 }], '[{"id":1}]\n'],
  [
    { big: 2n, set: new Set([1]), map: new Map([["a", 1]]), keys: [7].keys() },
    '{"big":"2","set":[1],"map":{"a":1},"keys":[0]}\n',
  ],
  ["\x9b\x1b", '"\\u009b\\u001b"\n'],
])("--json prints %o as %j", async (result, stdout) => {
  expect((await runWith(() => result)).stdout).toBe(stdout);
});

test("stdout holds only JSON: ctx.print goes to stderr", async () => {
  const run = (_, ctx) => {
    ctx.print("working");
    return 1;
  };
  expect(await runWith(run)).toMatchObject({ stdout: "1\n", stderr: "working\n" });
});

test("a failure is JSON on stderr", async () => {
  expect(await runWith(() => Promise.reject(new CommandError("busy", { code: "locked", exitCode: 75 })))).toMatchObject(
    {
      code: 75,
      stdout: "",
      stderr: '{"error":{"code":"locked","message":"busy"}}\n',
    },
  );
});

test("a mistake before --json is JSON too, with its facts", async () => {
  expect(JSON.parse((await runWith(() => {}, "--prot 1 --json")).stderr).error).toEqual({
    code: "unknown-option",
    message: 'unknown option "--prot". Did you mean "--port"?',
    word: "--prot",
    expected: "--port, --json or --help",
    suggestion: "--port",
  });
});

test("--json is a flag like any other", async () => {
  for (const line of ["--json --no-json", "--json=no", "--json=0"])
    expect((await runWith(() => 1, line)).stdout).toBe("text\n");
  expect((await runWith(() => 1, "--json=maybe")).code).toBe(2);
});
