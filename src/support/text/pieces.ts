// A large value is written in pieces, so that a process which serves others can attend to them in between.

import { blame, isIterable, toJson } from "./json.js";

const PIECE = 32 * 1024;
/** What can be rendered in about a millisecond: this many characters, where each item or field counts as 100. */
const SMALL = 200_000;
const PART = 100;
const NUMBERS_PER_PIECE = 4096;

/**
 * Whether a value is too large to render in one step. Looking is as quick as rendering a small one, plus any `toJSON`.
 */
export function isLarge(value: unknown): boolean {
  return roomAfter(value, SMALL) < 0;
}

function roomAfter(value: unknown, room: number): number {
  if (typeof value !== "object") return roomAfterOwn(value, room);
  if (value instanceof Date || value instanceof URL) return room;
  return roomAfterOwn(isCollection(value) || ArrayBuffer.isView(value) ? value : jsonOf(value, ""), room);
}

/** As `roomAfter`, without asking the value itself for its `toJSON`. */
function roomAfterOwn(value: unknown, room: number): number {
  if (typeof value === "string") return room - value.length;
  if (typeof value !== "object" || value === null) return room;
  if (ArrayBuffer.isView(value)) return room - value.byteLength;
  // Any other iterable may be one that can be read only once.
  if (!isCollection(value) && isIterable(value)) return -1;
  let left = room;
  for (const part of isCollection(value) ? value : Object.values(value)) {
    if (left < 0) break;
    left = roomAfter(part, left - PART);
  }
  return left;
}

function isCollection(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Map || value instanceof Set;
}

/** What stands for a value in JSON, under this key. */
function jsonOf(value: unknown, key: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const { toJSON } = value as { toJSON?: unknown };
  // A Buffer's own method would copy every byte into a list, in one step.
  if (toJSON === Buffer.prototype.toJSON && value instanceof Uint8Array) {
    return { type: "Buffer", data: new Uint8Array(value.buffer, value.byteOffset, value.length) };
  }
  return typeof toJSON === "function" ? toJSON.call(value, String(key)) : value;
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
    yield* piecesOf(value, jsonOf(value, ""), [], undefined);
  } catch (error) {
    throw blame(error, value);
  }
}

/** As `jsonPieces`, but for a reader: a circle is shown, and not refused. A value that holds one is always large. */
export function shownPieces(value: unknown): Generator<string> {
  return piecesOf(value, jsonOf(value, ""), [], new Set());
}

/**
 * `value` is what stands for `given` in JSON. `above` holds the objects that lead here, and `circular` those that are
 * known to lead to a circle. Each of these is shown once, since a web of objects has far too many paths.
 */
function* piecesOf(
  given: unknown,
  value: unknown,
  above: readonly unknown[],
  circular: Set<unknown> | undefined,
): Generator<string> {
  // JSON does not ask the result of a `toJSON` for its own.
  if (roomAfterOwn(value, SMALL) >= 0) return yield toJson(value === given ? value : { toJSON: () => value });
  if (typeof value === "string") {
    yield '"';
    for (const slice of slices(value)) yield toJson(slice).slice(1, -1);
    return yield '"';
  }
  if (above.includes(given) || circular?.has(given)) {
    if (!circular) throw new TypeError("Converting circular structure to JSON");
    for (const object of above) circular.add(object);
    return yield "[Circular]";
  }
  const inner = [...above, given];
  if (value instanceof Error) return yield* piecesOf(given, String(value), inner, circular);
  if (ArrayBuffer.isView(value) && isIterable(value)) return yield* numberPieces(value as Uint8Array);

  const isList = isIterable(value) && !(value instanceof Map);
  let comma = "";
  let index = 0;
  yield isList ? "[" : "{";
  for (const part of isList ? value : fieldsOf(value as object)) {
    const [key, field] = isList ? [index++, part] : (part as [unknown, unknown]);
    const json = jsonOf(field, key);
    if (!isList && ["undefined", "function", "symbol"].includes(typeof json)) continue;
    yield isList ? comma : `${comma}${toJson(String(key))}:`;
    yield* piecesOf(field, json, inner, circular);
    comma = ",";
  }
  yield isList ? "]" : "}";
}

/** A typed array of any kind, as a list. */
function* numberPieces(numbers: Uint8Array): Generator<string> {
  yield "[";
  for (let start = 0; start < numbers.length; start += NUMBERS_PER_PIECE) {
    yield (start ? "," : "") + toJson([...numbers.subarray(start, start + NUMBERS_PER_PIECE)]).slice(1, -1);
  }
  yield "]";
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
