import type { LoadOptions } from "./options.js";

/** The value of a number in a data file. A whole one that a `number` would round is a `bigint`. */
export function numberFrom(value: number, text: string, { numeral }: LoadOptions): unknown {
  if (Number.isFinite(value) && !Number.isSafeInteger(value) && /^([+-]?\d+|0[xo]\w+)$/.test(text)) return BigInt(text);
  return numeral && String(value) !== text ? numeral(value, text) : value;
}
