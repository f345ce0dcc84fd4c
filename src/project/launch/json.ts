import { parseJsonc } from "./jsonc.js";
import type { LoadOptions } from "./options.js";
import { MAX_DEPTH } from "./read.js";

/** A number that could lose digits, or its spelling. */
const DELICATE_NUMBER = /[:,[]\s*(-0|-?(\d{16}|\d+[.eE]))/;

/** JSON with comments and trailing commas. Most of it is strict, and needs no library. */
export async function parseJson(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const keys = DELICATE_NUMBER.test(text) ? undefined : keysWritten(text);
  if (keys !== undefined) {
    try {
      const value: unknown = JSON.parse(text);
      // Fewer means that a key was repeated.
      if (keysIn(value) === keys) return value;
    } catch {
      // The tolerant parser takes comments and trailing commas, and knows the line of anything worse.
    }
  }
  return parseJsonc(text, file, options);
}

/** Undefined for deep nesting: JSON.parse would build millions of levels before anything could refuse them. */
function keysWritten(json: string): number | undefined {
  let keys = 0;
  let depth = 0;
  let isQuoted = false;
  for (let at = 0; at < json.length && depth <= MAX_DEPTH; at++) {
    const char = json[at];
    if (char === '"') isQuoted = !isQuoted;
    else if (isQuoted && char === "\\") at++;
    else if (!isQuoted && char === ":") keys++;
    else if (!isQuoted && (char === "[" || char === "{")) depth++;
    else if (!isQuoted && (char === "]" || char === "}")) depth--;
  }
  return depth <= MAX_DEPTH ? keys : undefined;
}

function keysIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const items: unknown[] = Object.values(value);
  return items.reduce<number>((sum, item) => sum + keysIn(item), Array.isArray(value) ? 0 : items.length);
}
