import { sanitise } from "./sanitise.js";

export const UNWRITTEN = Symbol.for("bosun.unwritten");
/** A value that goes deeper may hold a circle. */
const DEEPEST_PLAIN = 16;

/**
 * One line of JSON that is also safe on a terminal. Bigints and errors become strings, maps objects and other iterables
 * arrays.
 */
export function toJson(value: unknown): string {
  try {
    // Any replacer makes JSON.stringify several times slower.
    return sanitise(JSON.stringify(value, isPlainData(value, DEEPEST_PLAIN) ? undefined : widen) ?? "null");
  } catch (error) {
    throw blame(error, value);
  }
}

/** Gives an error the value that could not be written. Whoever reports it can then look for a circle. */
export function blame(error: unknown, value: unknown): unknown {
  Reflect.defineProperty(Object(error), UNWRITTEN, { value, configurable: true });
  return error;
}

/** Whether a value holds nothing that `widen` would change. */
function isPlainData(value: unknown, depth: number): boolean {
  if (typeof value !== "object") return typeof value !== "bigint" && typeof value !== "function";
  if (value === null) return true;
  if ("toJSON" in value) return value.toJSON === Date.prototype.toJSON;
  if (!depth) return false;
  if (Array.isArray(value)) return value.every((item) => isPlainData(item, depth - 1));
  if (value instanceof Error || Symbol.iterator in value) return false;
  for (const key in value) if (!isPlainData(value[key as keyof object], depth - 1)) return false;
  return true;
}

function widen(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof Error) return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return isIterable(value) && !Array.isArray(value) ? [...value] : value;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return value instanceof Object && Symbol.iterator in value;
}
