// C0 and C1 controls, and the bidirectional overrides that reorder what a reader sees.
const CONTROLS = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const QUOTED_LENGTH = 80;

/** Makes text safe to show on one line of a terminal or a log: control codes become visible escapes. */
export function sanitise(text: string): string {
  return text.replace(CONTROLS, (char) =>
    char < " " ? JSON.stringify(char).slice(1, -1) : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** As `sanitise`, but keeps line breaks. */
export function sanitiseLines(text: string): string {
  return text.split(/\r?\n/).map(sanitise).join("\n");
}

/** A user's word as it appears in a message: quoted, safe, and cut short when it is long. */
export function quote(word: string): string {
  return `"${sanitise(word.length > QUOTED_LENGTH ? `${word.slice(0, QUOTED_LENGTH)}...` : word)}"`;
}

/** A word without the password of a URL in it, which is a secret even where its parameter is not. */
export function withoutPassword(word: string): string {
  return word.replace(/(\/\/[^/:@]*:)[^/]*@/g, "$1***@");
}
