import { Writable } from "node:stream";
import { program } from "bosun";
import { formats } from "bosun/formats";
import { expect, test } from "vitest";

const ISSUES = [
  { id: 1042, title: "The parser loses the last word of a line", state: "open", url: "https://example.com/1042" },
  { id: 7, title: "設定ファイルが読み込まれないことがある", state: "closed", url: "https://example.com/7" },
];

/** The lines of a result: on a terminal of `width` columns, or without one in a pipe. */
async function lines(definition, { width, words = [], env = { NO_COLOR: "1" } } = {}) {
  let text = "";
  const write = (chunk, _, done) => {
    text += chunk;
    done();
  };
  const stdout = Object.assign(new Writable({ write }), { isTTY: width !== undefined, columns: width });
  const app = program({ name: "app", plugins: [formats()], run: () => ISSUES, ...definition });
  expect(await app.run(words, { stdout, env })).toBe(0);
  return text.split("\n").slice(0, -1);
}

test("the widest columns are cut until the table fits the terminal", async () => {
  expect(await lines({}, { width: 50 })).toEqual([
    "  ID  TITLE              STATE   URL",
    "1042  The parser los...  open    https://exampl...",
    "   7  設定ファイルが...  closed  https://exampl...",
  ]);
});

test("nothing is cut in a pipe, whatever COLUMNS says", async () => {
  expect((await lines({}, { env: { COLUMNS: "20" } }))[1]).toBe(
    "1042  The parser loses the last word of a line  open    https://example.com/1042",
  );
});

test("a column that is whole is never cut", async () => {
  const columns = { title: true, url: { whole: true } };
  expect((await lines({ columns }, { width: 40 }))[1]).toBe("The parser ...  https://example.com/1042");
});

test("columns that find no room are named", async () => {
  expect(await lines({}, { width: 28 })).toEqual([
    "  ID  TITLE           STATE",
    "1042  The parser ...  open",
    "   7  設定ファイ...   closed",
    "(no room for url)",
  ]);
});

test("a stream's rows fit too, under one header while nothing moves", async () => {
  async function* run() {
    for (const size of [1, 30, 300_000]) yield { id: 1, text: "x".repeat(size) };
  }
  expect(await lines({ run }, { width: 14 })).toEqual(["ID  TEXT", " 1  x", " 1  xxxxxxx...", " 1  xxxxxxx..."]);
});

test("one record is shown whole", async () => {
  expect(await lines({ run: () => ISSUES[0], columns: { title: "Subject", id: true } }, { width: 20 })).toEqual([
    "Subject: The parser loses the last word of a line",
    "id:      1042",
  ]);
});

const COLUMNS = {
  state: { heading: "Now", colour: (state) => (state === "open" ? "green" : undefined) },
  id: { text: (id, { state }) => `${state[0]}#${id}` },
  url: { hidden: true },
};

test("columns give the order, the headings, the text and the colours", async () => {
  expect(await lines({ columns: COLUMNS }, { width: 80, env: {} })).toEqual([
    "Now         ID",
    "\x1b[32mopen\x1b[39m    o#1042",
    "closed     c#7",
  ]);
  expect((await lines({ columns: COLUMNS }, { env: {} }))[1]).toBe("open    o#1042");
});

test("the operator may choose any field, and a column's text still has the whole record", async () => {
  expect(await lines({ columns: COLUMNS }, { words: ["--fields", "id,url", "--sort", "now"] })).toEqual([
    "    ID  URL",
    "   c#7  https://example.com/7",
    "o#1042  https://example.com/1042",
  ]);
});

test("columns do not change JSON", async () => {
  expect(JSON.parse(await lines({ columns: COLUMNS }, { words: ["--json"] }))).toEqual(ISSUES);
});

test("outside text is escaped within a column's text, heading and colour", async () => {
  const columns = { name: { heading: "N\x07", text: (name) => `<${name}>`, colour: "red" } };
  expect(await lines({ columns, run: () => [{ name: "\x1b[2J\n" }] }, { width: 80, env: {} })).toEqual([
    "N\\u0007",
    "\x1b[31m<\\u001b[2J\\n>\x1b[39m",
  ]);
});
