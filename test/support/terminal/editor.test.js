import { Writable } from "node:stream";
import xterm from "@xterm/headless";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LineBuffer } from "../../../src/support/terminal/buffer.ts";
import { editLine } from "../../../src/support/terminal/editor.ts";
import { Terminal } from "../../../src/support/terminal/terminal.ts";
import { Wire } from "../../../src/support/terminal/wire.ts";

const [UP, DOWN, RIGHT, LEFT] = ["A", "B", "C", "D"].map((final) => `\x1b[${final}`);
const HISTORY = ["first one", "second one", "third"];

/** Feeds chunks to the editor, each when it waits for more. `sent` is what it had drawn before the input ended. */
async function edit(chunks, { columns = 80, rows = 0, mode = "editor", ...options } = {}) {
  let drawn = "";
  const output = new Writable({
    write(chunk, _encoding, done) {
      drawn += chunk;
      done();
    },
  });
  const terminal = new Terminal(new Wire(output, false), mode);
  terminal.resize(columns, rows);
  const buffer = new LineBuffer();
  const entries = [];
  const reading = (async () => {
    while (entries.at(-1)?.kind !== "closed")
      entries.push(await editLine(terminal, { prompt: "> ", history: HISTORY, buffer, ...options }));
  })();
  for (const chunk of chunks) {
    terminal.receive(Buffer.from(chunk));
    do await new Promise(setImmediate);
    while (!terminal.listening);
  }
  const result = { sent: drawn, text: buffer.text, cursor: buffer.cursor };
  terminal.end();
  await reading;
  return { ...result, lines: entries.slice(0, -1).map((entry) => entry.text ?? entry.kind) };
}

async function emulate(sent, cols, rows = 200) {
  const emulator = new xterm.Terminal({ cols, rows, allowProposedApi: true });
  await new Promise((resolve) => emulator.write(sent, resolve));
  const { active } = emulator.buffer;
  const lines = Array.from({ length: active.length }, (_, row) =>
    active.getLine(row).translateToString(true).trimEnd(),
  );
  return { text: lines.join("\n").trimEnd(), cursor: [active.cursorY, active.cursorX] };
}

test.each([
  ["a chunk typed in the middle", `ac${LEFT}XYZ`, "aXYZc"],
  ["Ctrl-A, Ctrl-E, Ctrl-B and Ctrl-F", "bd\x01a\x06c\x05f\x02e", "abcdef"],
  ["Home and End in each spelling", "c\x1b[Hb\x1b[Fd\x1bOHa\x1b[4~e\x1b[1~\x1bOFf", "abcdef"],
  ["both backspaces, Delete and Ctrl-D", "abcdef\x7f\b\x01\x1b[3~\x04", "cd"],
  ["word motion", "one two-three\x1bb1\x1b[1;5D\x1b[1;5D2\x1bf3\x1b[1;3C4", "one 2two3-1three4"],
  ["Ctrl-K and Ctrl-Y", `abcd${LEFT}${LEFT}\x0b\x01\x19`, "cdab"],
  ["Ctrl-U", `abcd${LEFT}\x15`, "d"],
  ["kills in a row, yanked as one", "a b.c d\x17\x17X \x19", "a X b.c d"],
  ["Alt-D and Alt-Backspace", "one two.three\x1b\x7f\x01\x1bd", " two."],
  ["Ctrl-T", "ab\x14", "ba"],
  ["a flag and an accent as one character each", `a🇳🇴e\u0301z${LEFT}\x7f\x7f`, "az"],
  ["up and down, which keep the draft", `draft${UP}${UP}${DOWN}${DOWN}${DOWN}!`, "draft!"],
  ["Ctrl-P past the oldest line", "\x10\x10\x10\x10\x10", "first one"],
  ["Ctrl-R, repeated and then edited", "\x12one\x12\x05!", "first one!"],
  ["Ctrl-R with a correction", "\x12fix\x7f\x7f\x7fsec", "second one"],
  ["Ctrl-G, which gives the draft back", "draft\x12third\x07", "draft"],
  ["unknown keys and NUL", "a\x1b[15~\0\x1b[?1;2c\x1cb", "ab"],
  ["escape codes in a paste", "\x1b[200~a\x1b[D\x01b\x1b[201~", "ab"],
])("%s", async (_, keys, line) => {
  expect((await edit([`${keys}\r`])).lines).toEqual([line]);
});

test("Enter is CR, LF, CR LF or CR NUL", async () => {
  expect((await edit(["a\rb\nc\r", "\nd\r\0\r\n"])).lines).toEqual(["a", "b", "c", "d", ""]);
});

test("typing at the end is a plain echo", async () => {
  expect((await edit(["sh", "ow\r"])).sent).toBe("> show\r\n> ");
});

test("a secret is never drawn", async () => {
  expect(await edit([`hu${LEFT}`, "sh\r"], { secret: true })).toMatchObject({ lines: ["hshu"], sent: "> \r\n> " });
});

test("a half-typed line does not run when the input ends, but a script's last line does", async () => {
  expect((await edit(["reboot"])).lines).toEqual([]);
  expect((await edit(["reboot"], { mode: "line" })).lines).toEqual(["reboot"]);
});

test("no part of a line over the limit survives", async () => {
  expect((await edit(["123456", "\x7f\x7fab\rééé\rok\r"], { limit: 5 })).lines).toEqual(["too-long", "too-long", "ok"]);
});

test("a line taller than the screen can still be edited at its start", async () => {
  const { sent, text } = await edit(["x".repeat(500), "\x01", "ab"], { columns: 20, rows: 6 });
  expect(text).toBe(`ab${"x".repeat(500)}`);
  expect((await emulate(sent, 20, 6)).text).toMatch(/\n> abx+\nx+>$/);
});

const EDITS = [
  LEFT,
  RIGHT,
  UP,
  DOWN,
  "\x7f",
  "\x01",
  "\x05",
  "\x0b",
  "\x15",
  "\x17",
  "\x19",
  "\x14",
  "\x1bb",
  "\x1bd",
  "\x1b[3~",
];

test("the result does not depend on how the bytes are split", async () => {
  const piece = fc.oneof(
    fc
      .constantFrom(
        ...EDITS,
        "\r",
        "\n",
        "\r\n",
        "\x03",
        "\x12",
        "\x16",
        "?",
        "\t",
        "\x1b",
        "\x1b[",
        "\x1b[200~",
        "\x1b[201~",
        "one",
        "é",
        "👨‍👩‍👧",
      )
      .map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
  );
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 40, size: "max" }),
    fc.infiniteStream(fc.integer({ min: 1, max: 5 })),
    async (pieces, sizes) => {
      const bytes = Buffer.concat(pieces);
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
        chunks.push(bytes.subarray(at, at + sizes.next().value));
      const [{ sent: _, ...whole }, split] = [await edit([bytes]), await edit(chunks)];
      expect(split).toMatchObject(whole);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 300 });
});

test("after any edits the screen is as if the line had been typed straight", async () => {
  const keys = fc.array(fc.constantFrom(...EDITS, "a", "bc d", "wider than a row", "日", "本語", "e\u0301"), {
    maxLength: 30,
    size: "max",
  });
  const property = fc.asyncProperty(keys, fc.integer({ min: 5, max: 14 }), async (chunks, columns) => {
    const { sent, text, cursor } = await edit(chunks, { columns, rows: 200 });
    const screen = await emulate(sent, columns);
    expect(screen.text).toBe((await emulate(`> ${text}`, columns)).text);
    const [row, column] = (await emulate(`> ${text.slice(0, cursor)}`, columns)).cursor;
    expect(screen.cursor).toEqual(column === columns ? [row + 1, 0] : [row, column]);
  });
  await fc.assert(property, { seed: 7, numRuns: 150 });
});

test("an accent typed after a letter at the margin joins that letter", async () => {
  const { sent } = await edit(["1234567e", "\u0301"], { columns: 10 });
  expect(await emulate(sent, 10)).toEqual({ text: "> 1234567e\u0301", cursor: [1, 0] });
});

test.each(["日", "e\u0301", "👨‍👩‍👧"])(
  "of a very long line of %s only the part at the cursor is drawn",
  async (unit) => {
    const half = unit.repeat(Math.floor(30_000 / Buffer.byteLength(unit)));
    const { sent, text } = await edit([`${half} ${half}`, "\x1b\x7f\x19", "\x01", "\x05", "!"], { rows: 500 });
    expect(text).toBe(`${half} ${half}!`);
    expect(sent.length).toBeLessThan(5000);
    expect(sent).not.toMatch(/\p{Cs}/u);
  },
);
