import { endOf, startOf } from "../text/shorten.js";
import { displayWidth, graphemes, isPlain } from "../text/width.js";

/** A line, and the place of the cursor in it. */
export interface Line {
  readonly text: string;
  readonly cursor: number;
}

/** Measuring text other than ASCII is slow, so no more of it than this is shown on each side of the cursor. */
const LONGEST_SIDE = 768;
const WIDEST_ROW = 256;

/** Whether measuring all of a text at each key would hold up the other sessions. */
export function isTooLongToMeasure(text: string): boolean {
  return text.length > 2 * LONGEST_SIDE && !isPlain(text);
}

/** The cursor cannot reach rows that have scrolled away, so of a very long line only the part around it is shown. */
export function screenWindow(line: Line, columns: number, rows: number): Line {
  const { text, cursor } = line;
  const reach = Math.max(8, ((rows || 24) - 2) * columns) >> 2;
  if (!isTooLongToMeasure(text) && (text.length <= 2 * reach || displayWidth(text) <= 4 * reach)) return line;
  const side = isPlain(text) ? reach : LONGEST_SIDE;
  const before = graphemes(text.slice(Math.max(0, cursor - side), cursor)).slice(-reach);
  const after = graphemes(text.slice(cursor, cursor + side)).slice(0, reach);
  // A slice may have parted a pair of surrogates.
  return around(line, before.join("").replace(/^\p{Cs}/u, ""), after.join("").replace(/\p{Cs}$/u, ""));
}

/** The part of a line that fits in one row, for a terminal whose cursor cannot go up. */
export function rowWindow(line: Line, columns: number): Line {
  const { text, cursor } = line;
  const width = Math.min(columns, WIDEST_ROW);
  if (startOf(text, width - 1) === text) return line;
  // Room is kept for the two marks and the cursor.
  const room = Math.max(0, width - 3);
  const after = startOf(text.slice(cursor), room >> 1);
  return around(line, endOf(text.slice(0, cursor), room - displayWidth(after)), after);
}

function around({ text, cursor }: Line, before: string, after: string): Line {
  const lead = before.length < cursor ? "<" : "";
  return {
    text: lead + before + after + (cursor + after.length < text.length ? ">" : ""),
    cursor: lead.length + before.length,
  };
}
