// A large value is written in pieces, so that a process which serves others can attend to them in between.

import { blame, isIterable, toJson } from "./json.js";

const PIECE = 32 * 1024;
/** What can be rendered in about a millisecond: this many characters, where each item or field counts as 100. */
const SMALL = 200_000;
const PART = 100;

/** Whether a value is too large to render in one step. Looking takes no longer than rendering a small one. */
export function isLarge(value: unknown): boolean {
  return roomAfter(value, SMALL) < 0;
}

function roomAfter(value: unknown, room: number): number {
  if (typeof value === "string") return room - value.length;
  if (typeof value !== "object" || value === null) return room;
  if (ArrayBuffer.isView(value)) return room - value.byteLength;
  const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
  if (!isCollection && "toJSON" in value) return room;
  // Any other iterable may be one that can be read only once.
  if (!isCollection && isIterable(value)) return -1;
  let left = room;
  for (const part of isCollection ? value : Object.values(value)) {
    if (left < 0) break;
    left = roomAfter(part, left - PART);
  }
  return left;
}

/** A text in slices that part no pair of surrogates. */
export function* slices(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const end = start + ((text.codePointAt(start + PIECE - 1) ?? 0) > 0xffff ? PIECE + 1 : PIECE);
    yield text.slice(start, end);
    start = end;
  }
}

/** What `toJson` gives, in pieces. */
export function* jsonPieces(value: unknown): Generator<string> {
  try {
    yield* piecesOf(value, [], undefined);
  } catch (error) {
    throw blame(error, value);
  }
}

/** As `jsonPieces`, but for a reader: a circle is shown, and not refused. A value that holds one is always large. */
export function shownPieces(value: unknown): Generator<string> {
  return piecesOf(value, [], new Set());
}

/**
 * `above` holds the objects that lead here, and `circular` those that are known to lead to a circle. Each of these is
 * shown once, since a web of objects has far too many paths.
 */
function* piecesOf(value: unknown, above: readonly unknown[], circular: Set<unknown> | undefined): Generator<string> {
  if (!isLarge(value)) return yield toJson(value);
  if (typeof value === "string") {
    yield '"';
    for (const slice of slices(value)) yield toJson(slice).slice(1, -1);
    return yield '"';
  }
  if (above.includes(value) || circular?.has(value)) {
    if (!circular) throw new TypeError("Converting circular structure to JSON");
    for (const object of above) circular.add(object);
    return yield "[Circular]";
  }
  const inner = [...above, value];
  const { toJSON } = value as { toJSON?: () => unknown };
  if (typeof toJSON === "function") return yield* piecesOf(toJSON.call(value), inner, circular);
  if (value instanceof Error) return yield* piecesOf(String(value), inner, circular);

  const isList = isIterable(value) && !(value instanceof Map);
  let comma = "";
  yield isList ? "[" : "{";
  for (const part of isList ? value : fieldsOf(value as object)) {
    const [key, field] = isList ? [undefined, part] : (part as [unknown, unknown]);
    if (!isList && ["undefined", "function", "symbol"].includes(typeof field)) continue;
    yield isList ? comma : `${comma}${toJson(String(key))}:`;
    yield* piecesOf(field, inner, circular);
    comma = ",";
  }
  yield isList ? "]" : "}";
}

/** The keys and values of a map or an object, without making a list of them all. */
export function* fieldsOf(value: object): Generator<[unknown, unknown]> {
  if (value instanceof Map) yield* value;
  else for (const key of Object.keys(value)) yield [key, (value as Record<string, unknown>)[key]];
}

/** A copy of a text. A slice keeps the whole text that it was cut from in memory. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
