import { quote } from "../../support/text/sanitise.js";

const MAX_EXPANSIONS = 100_000;
const RANGE = /^(?:([+-]?\d+)\.\.([+-]?\d+)|([a-zA-Z])\.\.([a-zA-Z]))(?:\.\.[+-]?(\d+))?$/;

/** The globs that `{a,b}` and `{1..10}` stand for, as in bash. Any other brace is an ordinary character. */
export function expandBraces(glob: string): string[] {
  const refuseOver = (count: number): void => {
    if (count > MAX_EXPANSIONS) throw new RangeError(`the braces of ${quote(glob)} stand for more than 100,000 globs`);
  };
  for (let open = 0; open < glob.length; open++) {
    if (glob[open] === "\\") open++;
    else if (glob[open] === "{") {
      const { parts = [], end } = partsFrom(glob, open) ?? {};
      const choices = parts.length > 1 ? parts.flatMap(expandBraces) : rangeOf(parts[0] ?? "", refuseOver);
      if (!choices) continue;
      const tails = expandBraces(glob.slice(end));
      refuseOver(choices.length * tails.length);
      return choices.flatMap((choice) => tails.map((tail) => glob.slice(0, open) + choice + tail));
    }
  }
  return [glob];
}

/** What stands between the commas of the brace at `open`, and where it ends. Undefined if it never does. */
function partsFrom(glob: string, open: number): { parts: string[]; end: number } | undefined {
  const parts: string[] = [];
  let start = open + 1;
  let depth = 0;
  for (let at = start; at < glob.length; at++) {
    const char = glob[at];
    if (char === "\\") at++;
    else if (char === "{") depth++;
    else if (char === "}" && depth) depth--;
    else if (char === "}" || (char === "," && !depth)) {
      parts.push(glob.slice(start, at));
      start = at + 1;
      if (char === "}") return { parts, end: start };
    }
  }
  return undefined;
}

/** The items of `1..10`, `08..12`, `e..a` or `0..100..5`. */
function rangeOf(text: string, refuseOver: (count: number) => void): string[] | undefined {
  const match = RANGE.exec(text);
  if (!match) return undefined;
  const [, from = "", to = "", fromLetter, toLetter, by] = match;
  const first = fromLetter?.charCodeAt(0) ?? Number(from);
  const last = toLetter?.charCodeAt(0) ?? Number(to);
  const step = (Number(by) || 1) * (last < first ? -1 : 1);
  const length = Math.floor((last - first) / step) + 1;
  refuseOver(length);
  const width = [from, to].some((end) => /^-?0\d/.test(end)) ? Math.max(from.length, to.length) : 0;
  return Array.from({ length }, (_, index) => {
    const value = first + index * step;
    if (fromLetter) return String.fromCharCode(value);
    return value < 0 ? `-${String(-value).padStart(width - 1, "0")}` : String(value).padStart(width, "0");
  });
}
