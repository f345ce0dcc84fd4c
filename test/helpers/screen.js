import pty from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { onTestFinished } from "vitest";
import { skipOnWindows } from "./system.js";

const PATIENCE_MS = 30_000;

/**
 * Runs a program in a real pseudo-terminal, watched through a terminal emulator.
 * `until(expected)` resolves to the screen's text once that holds a string, matches an expression or passes a function.
 */
export function openScreen(file, args, { columns = 80, rows = 24, env, cwd } = {}) {
  skipOnWindows("a pseudo-terminal");
  const emulator = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  const child = pty.spawn(file, args, {
    cols: columns,
    rows,
    cwd,
    env: { PATH: process.env.PATH, TERM: "xterm", ...env },
  });
  const waiting = new Set();
  let bytes = "";
  let running = true;
  child.onData((data) => {
    bytes += data;
    emulator.write(data, () => {
      for (const check of waiting) check();
    });
  });
  emulator.onData((reply) => child.write(reply));
  const ended = new Promise((resolve) => {
    child.onExit((status) => {
      running = false;
      emulator.write("", () => resolve(status));
    });
  });
  // The whole group: a program that bash started would live on to save its history in a folder that is being removed.
  onTestFinished(async () => {
    if (!running) return;
    try {
      process.kill(-child.pid, "SIGKILL");
    } catch {
      child.kill("SIGKILL");
    }
    await ended;
  });

  const lines = () => {
    const buffer = emulator.buffer.active;
    return Array.from({ length: buffer.length }, (_, row) => buffer.getLine(row).translateToString(true).trimEnd());
  };
  /** All that has been shown, scrollback included, without trailing blanks. */
  const text = () => lines().join("\n").trimEnd();
  const holds = (expected) =>
    typeof expected === "string"
      ? text().includes(expected)
      : expected instanceof RegExp
        ? expected.test(text())
        : expected(text());

  return {
    pid: child.pid,
    emulator,
    ended,
    text,
    bytes: () => bytes,
    cursor: () => ({
      row: emulator.buffer.active.baseY + emulator.buffer.active.cursorY,
      column: emulator.buffer.active.cursorX,
    }),
    type: (keys) => child.write(keys),
    resize(newColumns, newRows = rows) {
      emulator.resize(newColumns, newRows);
      child.resize(newColumns, newRows);
    },
    until: (expected) =>
      new Promise((resolve, reject) => {
        const giveUp = setTimeout(
          () => reject(new Error(`the screen never showed ${expected}:\n${text()}`)),
          PATIENCE_MS,
        );
        const check = () => {
          if (!holds(expected)) return;
          waiting.delete(check);
          clearTimeout(giveUp);
          resolve(text());
        };
        waiting.add(check);
        check();
      }),
  };
}
