import type { LoadOptions } from "./options.js";

/** The value of a number or a boolean in a data file. A whole number that a `number` would round is a `bigint`. */
export function scalarFrom(parsed: number | boolean, text: string, { spelled }: LoadOptions): unknown {
  const isHuge = Number.isInteger(parsed) && !Number.isSafeInteger(parsed);
  const value = isHuge && /^([+-]?\d+|0[xo]\w+)$/.test(text) ? BigInt(text) : parsed;
  return spelled && (isHuge || String(value) !== text) ? spelled(value, text) : value;
}
