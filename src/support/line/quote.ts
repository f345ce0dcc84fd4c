import { CURLY_OPENING } from "./split.js";

const NEEDS_QUOTES = /^$|^[#!]|[\s;|&"'\\]|\?$/;

/** Writes a word so that a typed line reads it back unchanged. `plain` quotes it even so, to make it a plain value. */
export function quoteWord(text: string, plain = false): string {
  return plain || NEEDS_QUOTES.test(text) || CURLY_OPENING.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
}
