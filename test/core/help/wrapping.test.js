import { program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const pageOf = async (help, env) =>
  (await invoke(program({ name: "app", options: { mode: t.string({ help }) }, run: () => {} }), "--help", { env }))
    .stdout;

test("a 200-character description breaks at spaces to fit 80 columns", async () => {
  const help = "abcdefghi ".repeat(20).trim();
  const row = `${"abcdefghi ".repeat(5).trim()}\n`;
  expect(await pageOf(help)).toContain(`      --mode <string>  ${row}${(" ".repeat(23) + row).repeat(3)}`);
});

test.each([30, 45, 120])("no line is wider than %i columns", async (columns) => {
  const page = await pageOf(`${"some words ".repeat(20)}${"x".repeat(150)}`, { COLUMNS: String(columns) });
  expect(Math.max(...page.split("\n").map((line) => line.length))).toBe(columns);
});

test("a wide character counts as two columns", async () => {
  expect(await pageOf("漢".repeat(40))).toContain(`  ${"漢".repeat(28)}\n${" ".repeat(23)}${"漢".repeat(12)}\n`);
});
