import { sanitise } from "./sanitise.js";

/** One line of JSON that is also safe on a terminal. Bigints become strings, sets arrays and maps objects. */
export function toJson(value: unknown): string {
  return sanitise(JSON.stringify(value, widen) ?? "null");
}

function widen(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Set) return [...value];
  return value instanceof Map ? Object.fromEntries(value) : value;
}
