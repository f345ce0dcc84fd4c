import { sharedLength } from "../text/shorten.js";
import { displayWidth, graphemes, isPlain } from "../text/width.js";
import type { Overlay, Terminal } from "./terminal.js";
import { isTooLongToMeasure, type Line, rowWindow, screenWindow } from "./window.js";

interface Place {
  readonly row: number;
  readonly column: number;
}

const JOINS_BACK = /^[\p{M}\u200d]/u;

/**
 * Keeps a prompt and its line on the screen. Typing at the end is a plain echo, and escape codes are sent only for real
 * edits: automation such as netmiko reads the echo, and is confused by a redrawn prompt.
 */
export class LineView implements Overlay {
  private wanted: Line = { text: "", cursor: 0 };
  private shown = "";
  private cursor = 0;
  private columns: number;
  private measured: { text: string; columns: number; cells: number[] } | undefined;

  constructor(private readonly terminal: Terminal) {
    this.columns = terminal.columns;
  }

  show(text: string, cursor: number): void {
    this.wanted = { text, cursor };
    this.redraw();
  }

  /** Shows the text for the last time, and moves below it. */
  finish(text: string): void {
    const { terminal, shown } = this;
    if (this.cursor === shown.length && text.startsWith(shown)) {
      // `redraw` has already stepped onto a new row if the text ends at the margin.
      if (text === shown && terminal.mode === "editor" && this.endsAtMargin()) terminal.assumeLineStart();
      else terminal.draw(`${text.slice(shown.length)}\n`);
    } else {
      this.show(text, text.length);
      this.finish(this.shown);
    }
    this.forget();
  }

  forget(): void {
    this.shown = "";
    this.cursor = 0;
  }

  erase(): boolean {
    if (!this.shown) return false;
    const { terminal } = this;
    const end = this.place(this.shown.length);
    if (terminal.mode !== "editor" || (terminal.isDumb && end.row)) terminal.startLine();
    else if (terminal.isDumb) {
      terminal.draw(`\r${" ".repeat(end.column)}\r`);
      terminal.assumeLineStart();
    } else this.eraseFrom(this.place(this.cursor).row);
    this.forget();
    return true;
  }

  resized(): void {
    const before = this.place(this.cursor).row;
    const wasWrapped = this.place(this.shown.length).row > 0;
    this.columns = this.terminal.columns;
    if (this.terminal.mode !== "editor" || this.terminal.isDumb) return;
    if (!wasWrapped && !this.place(this.shown.length).row) return;
    // Some terminals rewrap the line and some do not. The smaller step never erases output above it.
    this.eraseFrom(Math.min(before, this.place(this.cursor).row));
    this.forget();
    this.redraw();
  }

  redraw(): void {
    const { shown, terminal } = this;
    const isAppend =
      this.cursor === shown.length &&
      this.wanted.cursor === this.wanted.text.length &&
      this.wanted.text.startsWith(shown) &&
      !(terminal.mode === "editor" && isTooLongToMeasure(this.wanted.text)) &&
      // An accent cannot join its letter once the cursor has stepped onto the next row.
      !(JOINS_BACK.test(this.wanted.text.slice(shown.length)) && terminal.mode === "editor" && this.endsAtMargin());
    if (terminal.isDumb && !isAppend) return void this.retype(rowWindow(this.wanted, this.columns));
    const { text, cursor } = isAppend ? this.wanted : screenWindow(this.wanted, this.columns, terminal.rows);
    if (text === shown && cursor === this.cursor) return;

    const from = this.place(this.cursor);
    const isOffScreen = !isAppend && terminal.rows > 0 && this.place(shown.length).row >= terminal.rows;
    const same = isAppend ? shown.length : isOffScreen ? 0 : keptLength(shown, text);
    let codes = text === shown ? "" : move(from, this.place(same));
    const shrinks = same < shown.length;
    this.shown = text;
    this.cursor = cursor;
    if (text !== shown) {
      codes += (shrinks ? "\x1b[J" : "") + text.slice(same);
      // At the margin a terminal holds the cursor back until the next character. This makes it move on.
      if (terminal.mode === "editor" && same < text.length && this.endsAtMargin()) codes += " \r";
    }
    terminal.draw(codes + move(text === shown ? from : this.place(text.length), this.place(cursor)));
  }

  /** Shows an edit with backspaces and spaces alone. A line that has wrapped is left, and begun again below. */
  private retype({ text, cursor }: Line): void {
    if (text === this.shown && cursor === this.cursor) return;
    if (this.place(this.shown.length).row) this.erase();
    const kept = Math.min(keptLength(this.shown, text), this.cursor);
    const back = this.place(this.cursor).column - this.place(kept).column;
    const width = this.place(this.shown.length).column;
    this.shown = text;
    this.cursor = cursor;
    const end = this.place(text.length).column;
    const blanks = Math.max(0, width - end);
    const rewind = Math.max(0, end + blanks - this.place(cursor).column);
    this.terminal.draw("\b".repeat(back) + text.slice(kept) + " ".repeat(blanks) + "\b".repeat(rewind));
  }

  private eraseFrom(rowsUp: number): void {
    this.terminal.draw(`\r${rowsUp ? `\x1b[${rowsUp}A` : ""}\x1b[J`);
  }

  private endsAtMargin(): boolean {
    const { row, column } = this.place(this.shown.length);
    return row > 0 && column === 0;
  }

  /** Where the cursor stands after the first `length` characters that are shown. */
  private place(length: number): Place {
    const { columns, shown: text } = this;
    if (this.measured?.text !== text || this.measured.columns !== columns)
      this.measured = { text, columns, cells: isPlain(text) ? [] : cellsOf(text, columns) };
    const cells = this.measured.cells[length] ?? length;
    return { row: Math.floor(cells / columns), column: cells % columns };
  }
}

/** How many cells each length of a text's start takes. */
function cellsOf(text: string, columns: number): number[] {
  const found = [0];
  let cells = 0;
  for (const grapheme of graphemes(text)) {
    const width = displayWidth(grapheme);
    // A wide character that does not fit leaves the last cell of its row empty.
    if ((cells % columns) + width > columns) cells += columns - (cells % columns);
    cells += width;
    for (let unit = 0; unit < grapheme.length; unit++) found.push(cells);
  }
  return found;
}

/** How much of the start can stay on the screen. Where a change may be inside a grapheme, none does. */
function keptLength(a: string, b: string): number {
  const length = sharedLength(a, b);
  return a.charCodeAt(length) > 0x7e || b.charCodeAt(length) > 0x7e ? 0 : length;
}

function move(from: Place, to: Place): string {
  const step = (distance: number, forward: string, back: string): string =>
    distance ? `\x1b[${Math.abs(distance)}${distance > 0 ? forward : back}` : "";
  return step(to.row - from.row, "B", "A") + step(to.column - from.column, "C", "D");
}
