import { command, program } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const giving = (value) =>
  program({ name: "app", commands: { get: command({ run: () => value }) }, plugins: [shell()] });
const tied = (value, tie) => {
  tie(value);
  return value;
};
const record = tied({ name: "a" }, (value) => Object.assign(value, { self: value }));

test("text shows a circular result", async () => {
  const stdout = 'name: a\nself: {"name":"a","self":[Circular]}\n';
  expect(await invoke(giving(record), "get")).toMatchObject({ code: 0, stdout });
  expect(await invoke(giving(record), "shell", { stdin: "get" })).toMatchObject({ code: 0, stdout });
});

test("text shows each object of a web once", async () => {
  const web = Array.from({ length: 30 }, (_, id) => ({ id }));
  for (const one of web) one.others = [...web];
  expect((await invoke(giving({ web }), "get")).stdout.match(/"id"/g)).toHaveLength(30);
});

test.each([
  [record, "result.self is result"],
  [tied({ rows: [{}] }, ({ rows }) => Object.assign(rows[0], { "a b": rows })), 'result.rows[0]["a b"] is result.rows'],
  [tied(new Map(), (map) => map.set("inner", new Set([map]))), "result.inner[0] is result"],
])("JSON names the path, whole or in pieces (%#)", async (value, where) => {
  const error = { code: "failed", message: `${where} again, and JSON cannot hold a circle` };
  const failed = { code: 1, stdout: "", stderr: `${JSON.stringify({ error })}\n` };
  expect(await invoke(giving(value), "get --json")).toMatchObject(failed);
  expect(await invoke(giving(value), "shell", { stdin: "get --json" })).toMatchObject(failed);
});

test("an object that only comes twice is no circle", async () => {
  const part = { id: 1 };
  expect((await invoke(giving([part, part]), "get --json")).stdout).toBe('[{"id":1},{"id":1}]\n');
});
