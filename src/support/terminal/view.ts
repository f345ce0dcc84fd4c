import { displayWidth, graphemes } from "../text/width.js";
import type { Overlay, Terminal } from "./terminal.js";

interface Place {
  readonly row: number;
  readonly column: number;
}

const PLAIN = /^[\x20-\x7e]*$/;
const JOINS_BACK = /^[\p{M}\u200d]/u;

/**
 * Keeps a prompt and its line on the screen. Typing at the end is a plain echo, and escape codes are sent only for real
 * edits: automation such as netmiko reads the echo, and is confused by a redrawn prompt.
 */
export class LineView implements Overlay {
  private wanted = { text: "", cursor: 0 };
  private shown = "";
  private cursor = 0;
  private columns: number;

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

  /** For when the screen has been cleared or scrolled by something else. */
  forget(): void {
    this.shown = "";
    this.cursor = 0;
  }

  erase(): boolean {
    if (!this.shown) return false;
    if (this.terminal.mode === "editor") this.eraseFrom(this.place(this.cursor).row);
    else this.terminal.startLine();
    this.forget();
    return true;
  }

  resized(): void {
    const before = this.place(this.cursor).row;
    const wasWrapped = this.place(this.shown.length).row > 0;
    this.columns = this.terminal.columns;
    if (this.terminal.mode !== "editor" || !(wasWrapped || this.place(this.shown.length).row)) return;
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
      // An accent cannot join its letter once the cursor has stepped onto the next row.
      !(JOINS_BACK.test(this.wanted.text.slice(shown.length)) && terminal.mode === "editor" && this.endsAtMargin());
    const { text, cursor } = isAppend ? this.wanted : this.window();
    if (text === shown && cursor === this.cursor) return;

    const from = this.place(this.cursor);
    const isOffScreen = !isAppend && terminal.rows > 0 && this.place(shown.length).row >= terminal.rows;
    const same = isAppend ? shown.length : isOffScreen ? 0 : sharedLength(shown, text);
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

  /** The cursor cannot reach rows that have scrolled away, so of a very long line only the part around it is shown. */
  private window(): { text: string; cursor: number } {
    const { text, cursor } = this.wanted;
    const reach = Math.max(8, ((this.terminal.rows || 24) - 2) * this.columns) >> 2;
    if (text.length <= 2 * reach || displayWidth(text) <= 4 * reach) return this.wanted;
    const before = graphemes(text.slice(0, cursor)).slice(-reach).join("");
    const after = graphemes(text.slice(cursor)).slice(0, reach).join("");
    const lead = before.length < cursor ? "<" : "";
    return {
      text: lead + before + after + (cursor + after.length < text.length ? ">" : ""),
      cursor: lead.length + before.length,
    };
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
    const { columns } = this;
    const text = this.shown.slice(0, length);
    if (PLAIN.test(text)) return { row: Math.floor(length / columns), column: length % columns };
    let cells = 0;
    for (const grapheme of graphemes(text)) {
      const width = displayWidth(grapheme);
      // A wide character that does not fit leaves the last cell of its row empty.
      if ((cells % columns) + width > columns) cells += columns - (cells % columns);
      cells += width;
    }
    return { row: Math.floor(cells / columns), column: cells % columns };
  }
}

/** How much of the start can stay on the screen. Where a change may be inside a grapheme, none does. */
function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return a.charCodeAt(length) > 0x7e || b.charCodeAt(length) > 0x7e ? 0 : length;
}

function move(from: Place, to: Place): string {
  const step = (distance: number, forward: string, back: string): string =>
    distance ? `\x1b[${Math.abs(distance)}${distance > 0 ? forward : back}` : "";
  return step(to.row - from.row, "B", "A") + step(to.column - from.column, "C", "D");
}
