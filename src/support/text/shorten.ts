import { displayWidth, graphemes } from "./width.js";

const GAP = "...";
/** Only so many characters are looked at for each column, which keeps a very long text cheap. */
const MOST_PER_COLUMN = 12;
/** How many of the characters that two texts share are shown before the first that differs. */
const LEAD_IN = 4;

/** Fits text into `width` columns by leaving out its middle, but not the place where it parts from one of `others`. */
export function shorten(text: string, width: number, others: readonly string[] = []): string {
  if (startOf(text, width) === text) return text;
  const room = width - GAP.length;
  if (room < 2) return startOf(text, width);
  const start = startOf(text, Math.floor(room / 3));
  const rest = room - displayWidth(start);
  const end = endOf(text, rest);
  const alike = others.filter((other) => other !== text && other.startsWith(start) && other.endsWith(end));
  if (!alike.length) return start + GAP + end;

  const parting = Math.max(...alike.map((other) => sharedLength(text, other)));
  const leadIn = endOf(text.slice(start.length, parting), LEAD_IN);
  const middle = text.slice(parting - leadIn.length);
  return start + GAP + (startOf(middle, rest) === middle ? middle : startOf(middle, rest - GAP.length) + GAP);
}

/** Fits text into `width` columns by leaving out its end. */
export function clip(text: string, width: number): string {
  if (startOf(text, width) === text) return text;
  return width > GAP.length ? startOf(text, width - GAP.length) + GAP : startOf(text, width);
}

/** As much of the start of a text as fits in `width` columns. */
export function startOf(text: string, width: number): string {
  return fitting(graphemes(text.slice(0, (width + 1) * MOST_PER_COLUMN)), width).join("");
}

/** As much of the end of a text as fits in `width` columns. */
export function endOf(text: string, width: number): string {
  const last = graphemes(text.slice(-(width + 1) * MOST_PER_COLUMN)).reverse();
  return fitting(last, width).reverse().join("");
}

function fitting(parts: readonly string[], width: number): string[] {
  let used = 0;
  const count = parts.findIndex((part) => {
    used += displayWidth(part);
    return used > width;
  });
  return parts.slice(0, count < 0 ? undefined : count);
}

/** How many code units two texts begin with alike. */
export function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}
