import { cellStart } from "../text/cell.js";

/** What a value is ordered by. Undefined stands for none. */
export type Key = number | bigint | string | undefined;

/** Only so much of a text decides its place, which keeps one comparison quick. */
const LONGEST_KEY = 1024;
const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const WHOLE_NUMBER = /^[-+]?\d+$/;

let collator: Intl.Collator | undefined;

/** The number that a text spells, if it does. A whole one is exact, however long. */
export function numberIn(text: string): number | bigint | undefined {
  if (text.length > LONGEST_KEY || !NUMBER.test(text)) return undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || !WHOLE_NUMBER.test(text) ? number : BigInt(text);
}

export function keyOf(value: unknown): Key {
  const number = value instanceof Date ? value.getTime() : value;
  if (typeof number === "number" || typeof number === "bigint") return Number.isNaN(number) ? undefined : number;
  const text = typeof value === "string" ? value.slice(0, LONGEST_KEY) : cellStart(value, LONGEST_KEY);
  return text ? (numberIn(text) ?? text) : undefined;
}

/** Numbers come before text. Text is in dictionary order, with the numbers in it by size: `web-2`, then `web-10`. */
export function compare(a: NonNullable<Key>, b: NonNullable<Key>): number {
  if (typeof a !== "string") return typeof b === "string" || a < b ? -1 : Number(a > b);
  if (typeof b !== "string") return 1;
  // The same order on every machine, whatever its language.
  collator ??= new Intl.Collator("en", { numeric: true });
  return collator.compare(a, b);
}
