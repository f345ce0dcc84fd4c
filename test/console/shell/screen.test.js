import { expect, test } from "vitest";
import { KEY, openLab } from "./support.js";

test("an edit in a wrapped line redraws all its rows", async () => {
  const { shows, cursor } = await openLab({ columns: 30 });
  await shows("echo 0123456789012345678901234567890123456789", "01234567890123456789");
  expect(await shows(`\x01\x1bf ab`, "\n78901234567890123456789")).toBe(
    "lab> echo ab 01234567890123456\n78901234567890123456789",
  );
  expect(cursor()).toMatchObject({ column: 12 });
});

test("wide characters and emoji are edited whole", async () => {
  const { shows } = await openLab();
  expect(await shows(`echo 日本👨‍👩‍👧e\u0301語${KEY.left}\x7f\x7f\r`, "\n日本語\nlab>")).toBe(
    "lab> echo 日本語\n日本語\nlab>",
  );
});

test("editing goes on after a resize", async () => {
  const { shows, resize, until, bytes } = await openLab({ columns: 40 });
  await shows("echo 012345678901234567890123456789abc", "abc");
  const before = bytes().length;
  resize(30);
  await until(() => bytes().length > before);
  expect(await shows("\x01\x1bf X\r", "abc\nlab>")).toMatch(
    /^lab> echo X 012345678901234567\n890123456789abc\nX\|0123/,
  );
});
