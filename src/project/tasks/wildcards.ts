// The glob libraries take (a), a|b and "a" for parts of a regular expression, and bash takes them for parts of a name.
import { quote } from "../../support/text/sanitise.js";

/** An escaped character, a set in brackets, the start of a group, a run of stars, or any one character. */
const TOKEN = /\\.|\[[!^]?\]?(?:\[:\w+:\]|\\.|[^\]])*(?<!\[[!^]?)\]|[?*+@!]\(|\*+(?!\()|./gsu;
const SET_ITEM = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu;
const CLASSES: Readonly<Record<string, string>> = {
  alnum: String.raw`\p{L}\d`,
  alpha: String.raw`\p{L}`,
  ascii: String.raw`\0-\x7f`,
  blank: String.raw` \t`,
  cntrl: String.raw`\p{Cc}`,
  digit: String.raw`\d`,
  graph: String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`,
  lower: String.raw`\p{Ll}`,
  print: String.raw`\P{C}`,
  punct: String.raw`\p{P}\p{S}`,
  space: String.raw`\s`,
  upper: String.raw`\p{Lu}`,
  word: String.raw`\p{L}\d_`,
  xdigit: String.raw`\da-fA-F`,
};

/** Makes the test for one name of a path, as bash has it with `extglob`. `dot` lets wildcards match a leading dot. */
export function matcherOf(pattern: string, dot: boolean): (name: string) => boolean {
  const tokens = pattern.match(TOKEN) ?? [];
  const guard = dot ? "" : String.raw`(?!^\.)`;
  let negations = 0;

  function translate(from: number, to: number, groups: string): string {
    let source = "";
    for (let at = from; at < to; at++) {
      const token = tokens[at] as string;
      const close = /^[?*+@!]\($/.test(token) ? closerOf(tokens, at) : undefined;
      if (close !== undefined) {
        source += group(token.charAt(0), translate(at + 1, close, groups + token.charAt(0)), groups);
        at = close;
      } else if (token === "|" && groups) source += "|";
      else if (token === "?") source += `${guard}.`;
      else if (/^\*+$/.test(token)) source += `${guard}.*`;
      else if (/^\[./s.test(token)) source += guard + setOf(token);
      else source += escaped(token.replace(/^\\(?=.)/s, ""));
    }
    return source;
  }

  function group(kind: string, choices: string, around: string): string {
    if (kind !== "!") return `(?:${choices})${kind === "@" ? "" : kind}`;
    if (around.includes("!")) throw new TypeError(`${quote(pattern)} has one !(…) within another`);
    // Any text, unless a look back from its end finds that one of the choices reaches exactly to its start.
    const rest = `rest${negations++}`;
    return String.raw`${guard}(?=(?<${rest}>.*)).*(?<!(?=\k<${rest}>$)(?:${choices}))`;
  }

  const expression = new RegExp(`^${translate(0, tokens.length, "")}$`, "su");
  return (name) => name === pattern || expression.test(name);
}

function closerOf(tokens: readonly string[], open: number): number | undefined {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (/^[?*+@!]?\($/.test(tokens[at] as string)) depth++;
    else if (tokens[at] === ")" && --depth === 0) return at;
  }
  return undefined;
}

function setOf(token: string): string {
  const isNegated = token[1] === "!" || token[1] === "^";
  const items = token.slice(isNegated ? 2 : 1, -1).replace(SET_ITEM, (_, name?: string, low = "", high = low) => {
    if (name) return Object.hasOwn(CLASSES, name) ? (CLASSES[name] as string) : "";
    return low.codePointAt(0) <= high.codePointAt(0) ? `${escaped(low)}-${escaped(high)}` : "";
  });
  return `[${isNegated ? "^" : ""}${items}]`;
}

function escaped(text: string): string {
  return text.replace(/\W/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}
