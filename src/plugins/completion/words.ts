import type { Env } from "../../support/data/io.js";

export type Quote = "" | "'" | '"';

export interface ShellWord {
  /** Without its quotes and escapes. */
  text: string;
  /** The same, with a leading `~/` and exported variables expanded: what the program would get. */
  value: string;
}

export interface ShellLine {
  /** The values of the finished words after the program's name. */
  readonly words: readonly string[];
  /** The word at the cursor, which may be empty. */
  readonly current: ShellWord;
  /** The quote that is open at the cursor. */
  readonly quote: Quote;
  /** The line ends in a backslash that escapes nothing yet. */
  readonly dangling: boolean;
  /** The word at the cursor has begun an expansion, such as `$` or `~user`, which more text would become part of. */
  readonly expanding: boolean;
  /** The word at the cursor is the file of a redirection. */
  readonly redirected: boolean;
}

const ASSIGNMENT = /[A-Za-z_]\w*=/y;
const REDIRECTION = /(?:\d*|&)[<>]+[&|]?/y;
// A name that ends at the cursor is left alone: more letters would make it another variable.
const VARIABLE = /\$(?:\{(\w+)\}|(\w+)(?=\W))/y;

/**
 * Reads one command of bash, zsh or fish, up to the cursor. Command substitutions stay as they are typed, each within
 * one word: nothing here is ever run.
 */
export function readShellLine(line: string, env: Env, isFish: boolean): ShellLine {
  const words: string[] = [];
  let word: ShellWord | undefined;
  let quote: Quote = "";
  let named = false;
  let redirected = false;
  let assigning = false;
  let dangling = false;
  let expanding = false;
  let at = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(line);
  };
  const take = (length: number, text: string, value = text): void => {
    if (!word) assigning = !named && match(ASSIGNMENT) !== null;
    word = { text: (word?.text ?? "") + text, value: (word?.value ?? "") + value };
    at += length;
  };
  const endWord = (): void => {
    if (!word) return;
    if (named && !redirected) words.push(word.value);
    named ||= !redirected && !assigning;
    word = undefined;
    redirected = false;
    expanding = false;
  };

  while (at < line.length) {
    const char = line[at] as string;
    const next = line[at + 1];
    const variable = char === "$" && quote !== "'" ? match(VARIABLE) : null;
    const operator = !quote && (!word || char === "<" || char === ">") ? match(REDIRECTION) : null;
    expanding ||= !variable && beginsExpansion(char, next, quote, !word);
    if (char === "\\" && isEscape(next, quote, isFish)) {
      dangling = next === undefined;
      if (next === "\n") at += 2;
      else take(2, next ?? "");
    } else if (char === quote || (!quote && (char === "'" || char === '"'))) {
      quote = quote ? "" : (char as Quote);
      take(1, "");
    } else if (variable) {
      const value = env[variable[1] ?? (variable[2] as string)];
      take(variable[0].length, variable[0], typeof value === "string" ? value : variable[0]);
    } else if (quote) take(1, char);
    else if (char === " " || char === "\t" || char === "\n") {
      endWord();
      at++;
    } else if (operator) {
      endWord();
      redirected = true;
      at += operator[0].length;
    } else if (char === "(" || (char === "`" && !isFish)) {
      const end = endOfSubstitution(line, at);
      take(end - at, line.slice(at, end));
    } else take(1, char, char === "~" && next === "/" && !word ? (env.HOME ?? char) : char);
  }
  return { words, current: word ?? { text: "", value: "" }, quote, dangling, expanding, redirected };
}

function isEscape(next: string | undefined, quote: Quote, isFish: boolean): boolean {
  if (quote === "'") return isFish && (next === "'" || next === "\\");
  return !quote || next === undefined || '"\\$\n'.includes(next) || (next === "`" && !isFish);
}

function beginsExpansion(char: string, next: string | undefined, quote: Quote, isFirst: boolean): boolean {
  return quote !== "'" && ("$`!".includes(char) || (char === "~" && isFirst && next !== "/"));
}

function endOfSubstitution(line: string, start: number): number {
  if (line[start] === "`") return line.indexOf("`", start + 1) + 1 || line.length;
  let depth = 0;
  for (let at = start; at < line.length; at++) {
    if (line[at] === "(") depth++;
    else if (line[at] === ")" && !--depth) return at + 1;
  }
  return line.length;
}
