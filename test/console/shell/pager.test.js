import { expect, test } from "vitest";
import { openLab } from "./support.js";

test("space gives a page, Enter a line, and q stops an endless command", async () => {
  const { shows } = await openLab({ rows: 6 });
  await shows("numbers\r", "n5\n --More--");
  await shows(" ", "n10\n --More--");
  await shows("\r", "n11\n --More--");
  expect(await shows("q", "n11\nlab>")).not.toContain("More");
});

test("output that just fits is not paged", async () => {
  const { shows } = await openLab({ rows: 6 });
  expect(await shows("numbers 5\r", "n5\nlab>")).not.toContain("More");
});

test("terminal length sets the page, and 0 turns paging off", async () => {
  const { shows } = await openLab({ rows: 6 });
  await shows("terminal length 3\r", "3\nlab>");
  await shows("numbers 9\r", "n2\n --More--");
  await shows("\x03term len 0\r", "0\nlab>");
  expect(await shows("numbers 30\r", "n30\nlab>")).not.toContain("More");
});

test("a line that wraps counts for all its rows", async () => {
  const { shows } = await openLab({ rows: 5, columns: 30 });
  expect(await shows(`numbers | upper --suffix ${"x".repeat(40)}\r`, "--More--")).not.toContain("N3");
});

test("typed-ahead lines are not spent on the pager", async () => {
  const { shows } = await openLab({ rows: 6 });
  expect(await shows("numbers 20\rexport\r", "exported\nlab>")).toContain("n20\nlab> export");
});

test("terminal width sets where help wraps", async () => {
  const { shows } = await openLab();
  expect(await shows("terminal width 40\rex?", "session\nlab> ex")).toContain("exit: Leave this context,\n");
});

test("Enter held down gives a line each, and does not turn paging off", async () => {
  const { shows } = await openLab({ rows: 6 });
  await shows("numbers 50\r", "n5\n --More--");
  expect(await shows("\r\r\r", /(n8\n --More--|lab>)$/)).not.toContain("n9");
});
