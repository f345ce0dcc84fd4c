// minimist's rules for the form of a word. They are tested by character, since expressions would take most of the time.

export const DASH = 45;

const NUMERAL = /^(?:0[xX][\da-fA-F]+|[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)$/;

/** A number for a word that looks like one, and anything else as it is. */
export function numeric(value: unknown): unknown {
  if (typeof value !== "string") return Array.isArray(value) && NUMERAL.test(String(value)) ? Number(value) : value;
  const first = value.charCodeAt(0);
  return first <= 57 && first >= 43 && NUMERAL.test(value) ? Number(value) : value;
}

/** One or two dashes and then something else. So `-` and `---x` can be values. */
export function looksLikeOption(word: unknown): boolean {
  const text = typeof word === "string" ? word : String(word);
  if (text.charCodeAt(0) !== DASH || text.length === 1) return false;
  return text.charCodeAt(1) !== DASH || (text.length > 2 && text.charCodeAt(2) !== DASH);
}

/** Where a long option's name ends: at a line break, or at an `=` that is not its first character. */
export function endOfName(word: string): number {
  for (let at = 2; at < word.length; at++) {
    const code = word.charCodeAt(at);
    if ((code === 61 && at > 2) || code === 10 || code === 13 || code === 0x2028 || code === 0x2029) return at;
  }
  return word.length;
}

/** Where the value starts that is attached to the short option at `at`, or 0 if none is. */
export function attachedValue(word: string, at: number): number {
  const last = word.length - 1;
  const next = word.charCodeAt(at + 1);
  if (isLetter(word.charCodeAt(at))) {
    if (next === 61) return at + 2;
    const digit = word[last] === "." ? last - 1 : last;
    if (digit > at && isDigit(word.charCodeAt(digit))) return at + 1;
  }
  if (at + 1 === last) return next === DASH ? last : 0;
  return isLetter(next) || isDigit(next) || next === 95 ? 0 : at + 1;
}

function isLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90);
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}
