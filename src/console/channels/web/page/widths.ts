import type { IUnicodeVersionProvider } from "@xterm/xterm";
import { displayWidth, graphemes } from "../../../../support/text/width.js";

/** What may continue a character: a mark, a joiner, a skin tone, half a flag, a tag or a part of a Hangul syllable. */
const MAY_JOIN = /[\p{M}\p{Emoji_Modifier}\p{Regional_Indicator}\u{e0020}-\u{e007f}\u1160-\u11ff]|\u200d/u;
const LONGEST_CHARACTER = 64;

/** The character that the last code point began or continued. */
let current = "";

/**
 * Has xterm.js measure text as the shell does. Its own tables take an emoji for one column, which would put the cursor
 * and every table out of line.
 */
export const WIDTHS: IUnicodeVersionProvider = {
  version: "bosun",
  wcwidth: (code) => widthOf(String.fromCodePoint(code)),
  charProperties(code, preceding) {
    const next = String.fromCodePoint(code);
    const mayJoin = preceding !== 0 && code > 0x7f && (MAY_JOIN.test(next) || current.endsWith("\u200d"));
    const joins = mayJoin && current.length < LONGEST_CHARACTER && graphemes(current + next).length === 1;
    current = joins ? current + next : next;
    const width = code < 0x7f ? 1 : widthOf(current);
    // xterm.js wants the width in bits 1 and 2, and in bit 0 whether this goes in the cell before. No cell can shrink.
    const before = (preceding >> 1) & 3;
    return joins || (!width && before) ? (Math.max(width, before) << 1) | 1 : width << 1;
  },
};

function widthOf(text: string): 0 | 1 | 2 {
  return Math.min(displayWidth(text), 2) as 0 | 1 | 2;
}
