import { isIterable, toJson } from "./json.js";
import { isLarge, shownPieces, slices } from "./pieces.js";
import { sanitise } from "./sanitise.js";

export type Row = Readonly<Record<string, unknown>>;
/** Text in pieces, each of which is quick to make. An empty one only gives its reader a chance to pause. */
export type Pieces = Generator<string>;

export function isRow(value: unknown): value is Row {
  if (typeof value !== "object" || value === null) return false;
  return !isIterable(value) && !(value instanceof Error) && !("toJSON" in value);
}

/** A value as one line, with its control codes escaped. */
export function cell(value: unknown): string {
  if (typeof value === "number") return String(value);
  if (value === undefined || value === null) return "";
  if (value instanceof Date) return value.toJSON() ?? "";
  if (isShownAsJson(value)) return toJson(value);
  return Array.isArray(value) ? value.map(cell).join(", ") : sanitise(String(value));
}

/** What `cell` gives, in pieces. */
export function* cellPieces(value: unknown): Pieces {
  if (isShownAsJson(value)) yield* shownPieces(value);
  else if (!isLarge(value) || value instanceof Error) yield cell(value);
  else if (typeof value === "string") for (const slice of slices(value)) yield sanitise(slice);
  else {
    for (const [index, item] of (value as unknown[]).entries()) {
      if (index) yield ", ";
      yield* cellPieces(item);
    }
  }
}

/** The first `length` characters of what `cell` gives, without making the rest. */
export function cellStart(value: unknown, length: number): string {
  let text = "";
  for (const piece of cellPieces(value)) {
    text += piece;
    if (text.length >= length) break;
  }
  return text.slice(0, length);
}

function isShownAsJson(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return !(value instanceof Date || value instanceof URL || value instanceof Error || isFlatList(value));
}

function isFlatList(value: unknown): value is unknown[] {
  return Array.isArray(value) && !value.some((item) => typeof item === "object");
}
