import { homedir } from "node:os";
import path from "node:path";
import url from "node:url";

/**
 * `Boolean`, `String`, `Number`, `Date`, `Array`, the module `path` or `url`, or a list of those and of allowed values.
 */
export type OptionType = unknown;

const REFUSED = Symbol("refused");
const LITERALS: Readonly<Record<string, unknown>> = { true: true, false: false, null: null };

export function typesOf(type: OptionType): readonly unknown[] {
  return Array.isArray(type) ? type : [type];
}

export function isPath(type: unknown): boolean {
  return type === path || (type as { default?: unknown } | undefined)?.default === path;
}

/** An option's value from all its mentions, or undefined if its type refuses them. */
export function convert(given: unknown, type: OptionType): unknown {
  const types = type === undefined ? [false, true, null, String, Array] : typesOf(type);
  const allowed = types.length === 1 && types[0] === Array ? [false, true, null, String] : types;
  const values = [given]
    .flat()
    .map((one) => firstFit(typeof one === "string" ? fromWord(one.trim(), allowed) : one, allowed, type === undefined))
    .filter((value) => value !== REFUSED);
  if (!values.length) return undefined;
  return Array.isArray(given) ? values : values[0];
}

function fromWord(word: string, types: readonly unknown[]): unknown {
  if (Object.hasOwn(LITERALS, word)) {
    const literal = LITERALS[word];
    if (types.includes(literal) || (literal !== null && types.includes(Boolean))) return literal;
  }
  if (types.includes(Number) && !Number.isNaN(Number(word))) return Number(word);
  return types.includes(Date) && !Number.isNaN(Date.parse(word)) ? new Date(word) : word;
}

function firstFit(value: unknown, types: readonly unknown[], isUndeclared: boolean): unknown {
  if (isUndeclared) return value;
  if (value === false && types.includes(null) && !types.includes(false) && !types.includes(Boolean)) return null;
  for (const type of types) {
    const fitted = type === value ? value : fit(value, type);
    if (fitted !== REFUSED) return fitted;
  }
  return REFUSED;
}

function fit(value: unknown, type: unknown): unknown {
  if (type === String) return String(value);
  if (type === Number) return Number.isNaN(Number(value)) ? REFUSED : Number(value);
  if (type === Date) return Number.isNaN(Date.parse(String(value))) ? REFUSED : new Date(value as string);
  if (type === Boolean) {
    if (typeof value !== "string") return Boolean(value);
    return Number.isNaN(Number(value)) ? value !== "null" && value !== "false" : Number(value) !== 0;
  }
  if (isPath(type)) {
    if (value === true) return REFUSED;
    const text = String(value);
    const isInHome = text.startsWith("~/") || text.startsWith(`~${path.sep}`);
    // On Windows too, the original takes the home folder from HOME.
    return isInHome ? path.resolve(process.env.HOME || homedir(), text.slice(2)) : path.resolve(text);
  }
  if (type !== url && (type as { default?: unknown } | undefined)?.default !== url) return REFUSED;
  // The old parser is what decides which words the original takes, and how it writes them.
  const parsed = url.parse(String(value));
  return parsed.host ? parsed.href : REFUSED;
}
