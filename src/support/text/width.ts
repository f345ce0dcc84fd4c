import stringWidth from "fast-string-width";

const PLAIN = /^[\x20-\x7e]*$/;
const INVISIBLE = /^[\u200b-\u200f\u2060\ufeff]$/;
// Intl.Segmenter copies its whole input into every segment, so long text is fed to it in slices.
const SLICE = 256;
let segmenter: Intl.Segmenter | undefined;

/** Whether text is all printable ASCII, where each character takes one column. */
export function isPlain(text: string): boolean {
  return PLAIN.test(text);
}

/** The number of terminal columns that text takes. Colour codes take none. */
export function displayWidth(text: string): number {
  if (PLAIN.test(text)) return text.length;
  return INVISIBLE.test(text) ? 0 : stringWidth(text);
}

/** Splits text into the characters a reader sees. */
export function graphemes(text: string): string[] {
  if (PLAIN.test(text)) return text.split("");
  segmenter ??= new Intl.Segmenter();
  const found: string[] = [];
  for (let start = 0; start < text.length; ) {
    let end = start + SLICE;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    const parts = Array.from(segmenter.segment(text.slice(start, end)), (part) => part.segment);
    if (end < text.length && parts.length > 1) end -= (parts.pop() as string).length;
    found.push(...parts);
    start = end;
  }
  return found;
}

export function padEnd(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - displayWidth(text)));
}

export function padStart(text: string, width: number): string {
  return " ".repeat(Math.max(0, width - displayWidth(text))) + text;
}

/** The widest of some texts, in columns. */
export function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, displayWidth(text)), 0);
}

/** Cuts text into pieces of at most `width` columns, between graphemes. */
export function cut(text: string, width: number): string[] {
  const pieces: string[] = [];
  let piece = "";
  let used = 0;
  for (const grapheme of graphemes(text)) {
    const columns = displayWidth(grapheme);
    if (piece && used + columns > width) {
      pieces.push(piece);
      piece = "";
      used = 0;
    }
    piece += grapheme;
    used += columns;
  }
  return [...pieces, piece];
}

/** What all these texts begin with, in whole graphemes. */
export function sharedStart([first = "", ...others]: readonly string[]): string {
  let shared = "";
  for (const grapheme of graphemes(first)) {
    if (!others.every((word) => word.startsWith(grapheme, shared.length))) break;
    shared += grapheme;
  }
  return shared;
}
