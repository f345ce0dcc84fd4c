// C0 and C1 controls, and the bidirectional overrides that reorder what a reader sees.
const CONTROLS = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const CONTROLS_IN_LINES = /[\x00-\t\v-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
// What shows as nothing or passes for a space. Emoji and scripts such as Persian are spelt with some, and keep those.
// It is a string because V8 looks up the properties in a literal as it loads the file.
const INVISIBLE =
  "(?! |\\ufe0f\\u20e3|(?<=[^\\0-\\u024f\\p{Zs}])[\\u200c-\\u200f\\ufe0f\\u{e0020}-\\u{e007f}])[\\p{DI}\\p{Zs}]";
let invisible: RegExp | undefined;
const ASCII = /^[\0-\x7f]*$/;
const QUOTED_LENGTH = 80;

/** Makes text safe to show on one line of a terminal or a log: control codes become visible escapes. */
export function sanitise(text: string): string {
  return text.replace(CONTROLS, escaped);
}

/** As `sanitise`, but keeps line breaks. */
export function sanitiseLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(CONTROLS_IN_LINES, escaped);
}

/**
 * As `sanitiseLines`, for an error that may repeat a user's word: invisible characters are shown too. A no-break space
 * is part of ordinary prose, such as French or a formatted time, so it is shown only between quotes.
 */
export function sanitiseMessage(text: string): string {
  const lines = sanitiseLines(text);
  if (ASCII.test(lines) || !new RegExp(INVISIBLE, "u").test(lines)) return lines;
  return lines
    .replace(/(?<=^|[\s(=])(["']).{1,1000}?\1/g, reveal)
    .replace(new RegExp(`(?=\\p{DI})${INVISIBLE}`, "gu"), escapedUnits);
}

/** A user's word as it appears in a message: quoted, with nothing in it unseen, and cut short when it is long. */
export function quote(word: string): string {
  return `"${reveal(sanitise(word.length > QUOTED_LENGTH ? `${word.slice(0, QUOTED_LENGTH)}...` : word))}"`;
}

/** A word without the password of a URL in it, which is a secret even where its parameter is not. */
export function withoutPassword(word: string): string {
  return word.includes("@") ? word.replace(/(\/\/[^/:@]*:)[^/]*@/g, "$1***@") : word;
}

/** The same for a word that was refused. As a URL it may lack its scheme, or have a slash in its password. */
export function withoutLikelyPassword(word: string): string {
  return withoutPassword(word).replace(/^((?:[^:]*:\/\/)?[^/:@]*:)(?!\/\/|\*{3}@).*@/, "$1***@");
}

function reveal(text: string): string {
  if (ASCII.test(text)) return text;
  invisible ??= new RegExp(INVISIBLE, "gu");
  return text.replace(invisible, escapedUnits);
}

function escapedUnits(char: string): string {
  return char.split("").map(escaped).join("");
}

function escaped(char: string): string {
  return char < " " ? JSON.stringify(char).slice(1, -1) : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
