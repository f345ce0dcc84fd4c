// What word processors, chat programs and web pages put in the place of a format's own punctuation.

/** Spaces other than the plain one, and marks of no width. The joiners are left out: they are part of real words. */
const BLANK = String.raw`[\u00a0\u1680\u2000-\u200b\u200e\u200f\u2028-\u202f\u205f\u2060\u2066-\u2069\u3000\ufeff]`;
const QUOTE = String.raw`[\u2018-\u201f]`;
const DASH = String.raw`[\u2010-\u2015\u2022\u2212]`;
const ANY = new RegExp(`${BLANK}|${QUOTE}|${DASH}`);

/** A comment, or a string that does not seem to end in a curly quote. Any character may stand in those. */
const FREE_TEXT = /"(?:[^"\\“”]|\\.|[“„][^"“”]*[“”])*"|'[^'‘’]*'|(?:#|\/\/).*/g;

/** Where YAML would have seen punctuation in a value without quotes, had the plain character been typed. */
const IN_YAML = new RegExp(
  [
    `(?<=^ *|:|^-)${BLANK}`,
    `${BLANK}(?=#| *$)`,
    "(?<![^])(?:[“”„][^“”]*[“”]?|‘[^‘]*’|‘[^’]*)(?![^])",
    String.raw`(?<![^])${DASH}[\d.]+(?![^])`,
  ].join("|"),
  "m",
);
const LIST_ITEM = new RegExp(String.raw`^${DASH}(\s|$)`);

const NAMES: Readonly<Record<string, string>> = {
  "\u00a0": "a no-break space",
  "\u202f": "a narrow no-break space",
  "\u200b": "a zero-width space",
  "\ufeff": "a byte-order mark",
  "–": "an en dash",
  "—": "an em dash",
  "−": "a minus sign",
  "•": "a bullet",
};

/** Names a pasted character on a line that a parser has refused, since its own words would mislead. */
export function pastedOnLine(text: string, line: number): string | undefined {
  const row = text.split("\n", line)[line - 1] ?? "";
  if (row.trim().startsWith("```")) return "found the ``` of a Markdown code block; delete those lines";
  const [char] = (ANY.test(row) && ANY.exec(row.slice(0, 10_000).replace(FREE_TEXT, ""))) || [];
  return char && describe(char);
}

/** YAML takes nearly anything for text, so there a pasted character would change a value without any error. */
export function pastedInYaml(value: string, startsLine: () => boolean): { at: number; problem: string } | undefined {
  if (!ANY.test(value)) return undefined;
  const at = LIST_ITEM.test(value) && startsLine() ? 0 : value.search(IN_YAML);
  if (at < 0) return undefined;
  return { at, problem: `${describe(value.charAt(at))}, or put the text in plain quotes to keep it` };
}

function describe(char: string): string {
  const code = `U+${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  if (char.match(QUOTE)) return `found a curly quote ${char} (${code}); type a plain one`;
  if (char.match(DASH)) return `found ${NAMES[char] ?? "a dash"} ${char} (${code}); type a hyphen`;
  const advice = /\p{Zs}/u.test(char) ? "type a plain space" : "delete it";
  return `found ${NAMES[char] ?? "an invisible character"} (${code}); ${advice}`;
}
