import { defaultOf, findOption } from "./names.js";
import type { Scanner } from "./scanner.js";

/** What a word processor, a web page or a PDF makes of a hyphen. */
export const DASHES = /[\u2010-\u2015\u2212\ufe58\ufe63\uff0d]/g;
const ZERO_WIDTH = /[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;
/** The place before a space that a system's shell does not split at. */
const WIDE_SPACE = /(?=[\xa0\u2000-\u200a\u202f\u3000])/;

export interface Pasted {
  /** The part of the word that names the option. It holds no value, which may be a secret. */
  readonly typed: string;
  readonly meant: string;
}

/** The option that a word would name but for pasted punctuation. As a value, it would leave that option off unseen. */
export function findPasted(scanner: Scanner, word: string): Pasted | undefined {
  for (let at = 0; at < word.length; at++) if (word.charCodeAt(at) > 127) return findInParts(scanner, word);
  return undefined;
}

function findInParts({ nodes, node, grammar }: Scanner, word: string): Pasted | undefined {
  if (nodes.some(({ spec }) => spec.adapted)) return undefined;
  const preset = defaultOf(node);
  const place = { nodes: preset && preset.kind !== "lazy" ? [...nodes, preset] : nodes };
  for (const part of word.split(WIDE_SPACE)) {
    const typed = part.split("=")[0] as string;
    const mended = typed.replace(ZERO_WIDTH, "").trim().replace(DASHES, "-");
    // The scanner itself refuses a word that starts as an option does.
    if (typed[0] === "-" || mended === typed || findOption(place, typed, 0)) continue;
    if (grammar.keywords && typed === word && mended[0] !== "-" && findOption(place, mended, 1)) {
      return { typed, meant: mended };
    }
    // Letters after a short name may be prose, as in a line of dialogue. Anything else is its value.
    const [, name = "", letters = "", value = ""] = /^-+((\d|[a-z]*)(.*))/i.exec(mended) ?? [];
    if (findOption(place, name, 0)) return { typed, meant: `--${name}` };
    const shorts = [...letters].map((letter) => findOption(place, `-${letter}`, 0));
    const last = shorts.pop();
    if (last && shorts.every((option) => option?.isFlag) && !(value && (last.isFlag || !/^[\w./~-]\S*$/.test(value)))) {
      return { typed: typed.slice(0, typed.length - value.length), meant: `-${letters}` };
    }
  }
  return undefined;
}
