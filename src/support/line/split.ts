/** The longest line that is read, in bytes of UTF-8. */
export const LINE_LIMIT = 64 * 1024;

/**
 * True for a word that begins with a quote or an escape, which makes it a plain value. In an option such as
 * `--key="~/k"` only the "tilde" is quoted.
 */
export type Quoting = boolean | "tilde";

export interface Word {
  /** Without its quotes and escapes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly quoted: Quoting;
}

/** A command's words, then those of each filter. */
export type Pipeline = Word[][];

export interface Line {
  /** The parts between semicolons. While there is no `fault`, only the last can be empty or hold an empty stage. */
  readonly pipelines: Pipeline[];
  /** The first syntax error. */
  readonly fault?: { readonly message: string; readonly at: number } | undefined;
  /** The line ends inside quotes, after a backslash or in a comment, where `?` is plain text. */
  readonly endsIn?: "quote" | "escape" | "comment" | undefined;
  /** The line ends in `&`, which makes its last pipeline a job. */
  readonly background: boolean;
}

const SPACE = /\s/;
/** An `&` inside a word, as in a URL, is part of it. */
const BARE = /[^\s;|"'\\&]+|&(?!\s*$|\s+#)/y;
const AMPERSANDS = /&+(?=[\s;|]|$)/y;
const QUOTED_TILDE = /^-[^~"'\\]*["'\\][^~]*~/;
const CURLY = /[‘’‚‛“”„‟]/;
/** A curly quote where a straight one would open a word or a value. An apostrophe may begin a word, as in ’90s. */
export const CURLY_OPENING = /^[‘‚‛“”„‟]|(?<==)[‘’‚‛“”„‟]/;

/**
 * Splits a typed line. Nothing in it is expanded. Single quotes keep all they hold; in double quotes a backslash
 * escapes only `"` and itself; outside quotes it escapes any character. `#` starts a comment where a word would start,
 * and `!` at the start of the line. A half-typed line splits as far as it goes, for help and completion.
 * A curly quote that was meant to quote is a fault, unless `curlyIsText`.
 */
export function splitLine(line: string, { curlyIsText = false } = {}): Line {
  let stage: Word[] = [];
  let pipeline: Pipeline = [stage];
  const pipelines = [pipeline];
  let fault: Line["fault"];
  let endsIn: Line["endsIn"];
  let lastPipe = 0;
  let background = false;
  const checksCurly = !curlyIsText && CURLY.test(line);
  const checkStage = (): void => {
    if (!stage.length && pipeline.length > 1) fault ??= { message: 'a filter must follow "|"', at: lastPipe };
  };

  for (let at = 0; at < line.length && !endsIn; ) {
    const char = line[at] as string;
    if (SPACE.test(char)) at++;
    else if (char === "#" || (char === "!" && !pipelines[0]?.[0]?.length)) endsIn = "comment";
    else if (char === "|") {
      checkStage();
      if (!stage.length) fault ??= { message: 'a command must come before "|"', at };
      lastPipe = at++;
      stage = [];
      pipeline.push(stage);
    } else if (char === ";") {
      checkStage();
      at++;
      if (pipeline.length === 1 && !stage.length) continue;
      stage = [];
      pipeline = [stage];
      pipelines.push(pipeline);
    } else if (char === "&" && matchesAt(AMPERSANDS, line, at)) {
      checkStage();
      if (!stage.length) fault ??= { message: 'a command must come before "&"', at };
      background = !matchesAt(BARE, line, at);
      if (!background) fault ??= { message: '"&" must end the line', at };
      at = AMPERSANDS.lastIndex;
    } else {
      const { word, open } = readWord(line, at);
      stage.push(word);
      at = word.end;
      if (checksCurly) fault ??= curlyFault(line, word, open);
      if (open === undefined) continue;
      endsIn = line[open] === "\\" ? "escape" : "quote";
      fault ??= {
        message: endsIn === "quote" ? "this quote is not closed" : "nothing follows the backslash",
        at: open,
      };
    }
  }
  checkStage();
  return { pipelines, fault, endsIn, background };
}

/** One that opens the word, or one that fails to close the quote at `open`. */
function curlyFault(line: string, { start, end }: Word, open: number | undefined): Line["fault"] {
  const [unquoted = ""] = line.slice(start, end).split(/["'\\]/, 1);
  const opening = unquoted.search(CURLY_OPENING);
  const closing = open === undefined ? -1 : line.slice(open).search(line[open] === '"' ? /[“”]/ : /[‘’](?!\S)/);
  if (opening < 0 && closing < 0) return undefined;
  const at = opening < 0 ? (open as number) + closing : start + opening;
  const code = line.charCodeAt(at).toString(16).toUpperCase();
  return { message: `${line[at]} is a curly quote (U+${code}). Only straight ones, " and ', quote a word`, at };
}

function quotingOf(typed: string): Quoting {
  return QUOTED_TILDE.test(typed) ? "tilde" : /^["'\\]/.test(typed);
}

function matchesAt(sticky: RegExp, line: string, at: number): boolean {
  sticky.lastIndex = at;
  return sticky.test(line);
}

/** `open` is the position of a quote or a backslash that the line leaves unfinished. */
function readWord(line: string, start: number): { word: Word; open: number | undefined } {
  let text = "";
  let at = start;
  let open: number | undefined;
  while (at < line.length) {
    const char = line[at] as string;
    if (char === "\\") {
      if (at + 1 === line.length) open = at;
      text += line[at + 1] ?? "";
      at += 2;
    } else if (char === '"' || char === "'") {
      open = at;
      for (at++; at < line.length && line[at] !== char; at++) {
        if (char === '"' && line[at] === "\\" && (line[at + 1] === '"' || line[at + 1] === "\\")) at++;
        text += line[at];
      }
      if (at++ < line.length) open = undefined;
    } else {
      BARE.lastIndex = at;
      const run = BARE.exec(line)?.[0];
      if (!run) break;
      text += run;
      at += run.length;
    }
  }
  const end = Math.min(at, line.length);
  return { word: { text, start, end, quoted: quotingOf(line.slice(start, end)) }, open };
}
