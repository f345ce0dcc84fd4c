import { expect, test } from "vitest";
import { list } from "./support.js";

const csv = async (result, words = "") => (await list(`-o csv ${words}`, result)).stdout;

test.each([
  ["plain", "plain"],
  ["a,b", '"a,b"'],
  ['say "hi"', '"say ""hi"""'],
  ["two\nlines", '"two\nlines"'],
  ["=1+1", "'=1+1"],
  ["+1", "'+1"],
  ["-1+1", "'-1+1"],
  ["@SUM(A1)", "'@SUM(A1)"],
  ["  =1+1", "'  =1+1"],
  ["\t=1+1", `"'\t=1+1"`],
  ["\r=1+1", "\\r=1+1"],
  [["=1", "b"], `"'=1, b"`],
  ["\x1b[2J", "\\u001b[2J"],
  [-1.5, "-1.5"],
  [-10n, "-10"],
  [false, "false"],
  [null, ""],
  [new Date(0), "1970-01-01T00:00:00.000Z"],
  [{ a: 1 }, '"{""a"":1}"'],
])("the cell %o is %s", async (value, written) => {
  expect(await csv([{ id: 1, value }])).toBe(`id,value\r\n1,${written}\r\n`);
});

test("the name of a field is no formula either", async () => {
  expect(await csv({ "=a": 1 })).toBe("'=a\r\n1\r\n");
});

test("a list's header has every field, and a stream says what came too late for its own", async () => {
  const rows = [{ a: 1 }, { b: 2, a: 3 }];
  async function* run() {
    yield* rows;
  }
  expect(await csv(rows)).toBe("a,b\r\n1,\r\n3,2\r\n");
  expect(await list("-o csv", { run })).toMatchObject({
    stdout: "a\r\n1\r\n3\r\n",
    stderr: 'warning: the field "b" came after the header, and is left out. Choose the fields to have it\n',
  });
  expect(await csv({ run }, "--fields a,b")).toBe("a,b\r\n1,\r\n3,2\r\n");
});

test("a row of one empty cell is no blank line", async () => {
  expect(await csv([{ a: null }, { a: "x" }])).toBe('a\r\n""\r\nx\r\n');
});

test("no records give the header that the command declares, unless another was chosen", async () => {
  const columns = { id: {}, title: { heading: "Subject" } };
  for (const run of [() => [], async function* () {}]) {
    expect(await csv({ columns, run })).toBe("id,title\r\n");
    expect(await csv({ columns, run }, "--fields title")).toBe("title\r\n");
  }
});

test("items that are not records get no header of declared columns after them", async () => {
  expect(await csv({ columns: { id: {} }, run: () => [[1, 2]] })).toBe("1,2\r\n");
});

test("no records give only the header that was chosen", async () => {
  expect([await csv([]), await csv([], "--fields a,b")]).toEqual(["", "a,b\r\n"]);
});

test("lists are rows, and what has a toJSON is a record", async () => {
  expect(await csv([[1, "a"], "b"])).toBe("1,a\r\nb\r\n");
  expect(await csv([{ secret: 1, toJSON: () => ({ id: 2 }) }])).toBe("id\r\n2\r\n");
});

test("a large value in a cell is written whole", async () => {
  const text = "x".repeat(2_000_000);
  const written = await csv([{ id: 1, detail: { text } }]);
  expect(written.replace(text, "TEXT")).toBe('id,detail\r\n1,"{""text"":""TEXT""}"\r\n');
});

test.each([
  ["a list", Array(16_385).fill(1)],
  ["a record", Object.fromEntries(Array.from({ length: 16_385 }, (_, index) => [`f${index}`, 1]))],
])("%s with more cells than a spreadsheet has columns is refused", async (_, row) => {
  expect(await list("-o csv", [row])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: "app: a row of CSV holds at most 16,384 cells. Choose fewer fields, or use JSON\n",
  });
});
