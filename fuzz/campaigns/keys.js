import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import xterm from "@xterm/headless";
import fc from "fast-check";
import { bytesOf, chunkSizes, EDITING_KEYS, keystroke } from "../inputs.js";
import { target, WAITING } from "../program.js";
import { reader, trickle } from "../wire.js";

const PROMPT = "target> ";
const edit = fc.oneof(
  fc.constantFrom(...EDITING_KEYS),
  fc.constantFrom("a", "word ", "x-y", "é", "e\u0301", "日本", "0123456789", "\x1b[200~pasted?\x1b[201~", "\x16?"),
);
const edits = fc.array(edit, { maxLength: 40, size: "max" });
/** Turns whatever is on the line into the one word of a command. */
const RECORD = "\x01record '\x05'\r";

export default function keys() {
  return {
    "any keys leave a shell that ends cleanly and restores its terminal": fc.asyncProperty(
      fc.array(fc.oneof(keystroke, keystroke, keystroke, fc.uint8Array({ maxLength: 3 })), {
        maxLength: 40,
        size: "max",
      }),
      chunkSizes,
      fc.integer({ min: 1, max: 100 }),
      async (typed, sizes, columns) => {
        const shell = await openShell(columns, 6);
        await trickle(shell.keyboard, bytesOf(typed), sizes);
        const shown = await shell.stop();
        assert.equal(shell.keyboard.isRaw, false);
        assert.ok(shown.endsWith("\x1b[?2004l"));
        assert.doesNotMatch(shown, /Cannot read prop|is not a function|Invalid (count|array)|NaN/);
      },
    ),

    "edits give the same line in any chunks, and the screen shows that line": fc.asyncProperty(
      edits,
      chunkSizes,
      fc.integer({ min: 10, max: 60 }),
      async (typed, sizes, columns) => {
        const [whole, split] = [await openShell(columns, 200), await openShell(columns, 200)];
        whole.keyboard.write(typed.join(""));
        await trickle(split.keyboard, bytesOf(typed), sizes);
        const drawn = await split.drawn();
        const [expected, actual] = [await whole.record(), await split.record()];
        assert.equal(actual, expected);
        assert.deepEqual(await emulate(PROMPT + drawn, columns), await emulate(PROMPT + actual, columns));
      },
    ),
  };
}

/** The target's shell on streams that claim to be a terminal, at its first prompt. */
async function openShell(columns, rows) {
  let onRun = () => {};
  const keyboard = Object.assign(new PassThrough(), { isTTY: true, setRawMode: (on) => (keyboard.isRaw = on) });
  const screen = Object.assign(new PassThrough(), { isTTY: true, columns, rows });
  const { until, closed } = reader(screen);
  const controller = new AbortController();
  const io = { stdin: keyboard, stdout: screen, stderr: screen, env: {}, signal: controller.signal };
  const ended = target((_, values) => onRun(values), WAITING).run([], io);
  await until(PROMPT);
  const stop = async () => {
    controller.abort();
    assert.ok([0, 130].includes(await ended));
    screen.end();
    return closed;
  };
  return {
    keyboard,
    stop,
    async drawn() {
      // The editor gives up its turn when it has been busy for long, as it may be on a loaded machine.
      for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
      // The shell would erase its line to make way for an ordinary write.
      PassThrough.prototype.write.call(screen, "\0");
      return (await until("\0")).slice(0, -1);
    },
    async record() {
      const { words } = await new Promise((resolve) => {
        onRun = resolve;
        keyboard.write(RECORD);
      });
      await stop();
      return words[0];
    },
  };
}

async function emulate(text, cols) {
  const emulator = new xterm.Terminal({ cols, rows: 200, allowProposedApi: true });
  await new Promise((resolve) => emulator.write(text, resolve));
  const { active } = emulator.buffer;
  const rows = Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString().trimEnd());
  emulator.dispose();
  return rows.join("\n").trimEnd();
}
