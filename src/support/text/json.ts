import { sanitise } from "./sanitise.js";

/** One line of JSON that is also safe on a terminal. Bigints and errors become strings, maps objects and other iterables arrays. */
export function toJson(value: unknown): string {
  return sanitise(JSON.stringify(value, widen) ?? "null");
}

function widen(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof Error) return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return isIterable(value) && !Array.isArray(value) ? [...value] : value;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return value instanceof Object && Symbol.iterator in value;
}
