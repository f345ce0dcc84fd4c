import { sanitise } from "./sanitise.js";

export const UNWRITTEN = Symbol.for("bosun.unwritten");

/**
 * One line of JSON that is also safe on a terminal. Bigints and errors become strings, maps objects and other iterables
 * arrays.
 */
export function toJson(value: unknown): string {
  try {
    return sanitise(JSON.stringify(value, widen) ?? "null");
  } catch (error) {
    throw blame(error, value);
  }
}

/** Gives an error the value that could not be written. Whoever reports it can then look for a circle. */
export function blame(error: unknown, value: unknown): unknown {
  Reflect.defineProperty(Object(error), UNWRITTEN, { value, configurable: true });
  return error;
}

function widen(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof Error) return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return isIterable(value) && !Array.isArray(value) ? [...value] : value;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return value instanceof Object && Symbol.iterator in value;
}
