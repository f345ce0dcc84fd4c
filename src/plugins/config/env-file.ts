import { parse } from "dotenv";
import { readText } from "../../project/launch/engine.js";
import { LaunchError } from "../../project/launch/error.js";
import { pastedInYaml, pastedOnLine } from "../../project/launch/pasted.js";

const MAX_WARNINGS = 10;
const ASSIGNMENT = /^(?:export\s+)?([\w.-]+)(?:\s*=|:\s)/;
const QUOTES = ['"', "'", "`"];

export interface Variable {
  readonly value: string;
  readonly file: string;
  /** A warning that its author probably meant another value. */
  readonly doubt: string | undefined;
}

/**
 * The variables of a `.env` file. `dotenv` reads each statement, so a value is what it is to other tools. But it passes
 * over mistakes in silence, so the statements are found here. No message quotes the file, which holds secrets.
 */
export function readEnvFile(file: string, warn: (message: string) => void): Map<string, Variable> {
  const lines = readText(file).split("\n");
  const variables = new Map<string, Variable>();
  let ignored = 0;
  for (let at = 0; at < lines.length; at++) {
    const line = (lines[at] as string).trimStart();
    if (!line || line[0] === "#") continue;
    const number = at + 1;
    const [head, name] = ASSIGNMENT.exec(line) ?? [];
    if (!head || !name) {
      // Other tools read this file too, and may know such a line.
      if (ignored < MAX_WARNINGS) {
        warn(`${file}:${number}: the line is ignored: ${pastedOnLine(line, 1) ?? "it is not NAME=value"}`);
      }
      if (ignored++ === MAX_WARNINGS) warn(`${file}: more lines are ignored`);
      continue;
    }
    const written = line.slice(head.length).trim();
    const quote = QUOTES.find((one) => written.startsWith(one));
    const value = quote ? quotedValue(written, quote, lines, at) : { text: parse(`a=${written}`).a ?? "", end: at };
    const problem = !value
      ? `its ${quote} is not closed, or text follows the closing one`
      : !quote && pastedInYaml(value.text, () => false)?.problem;
    if (!value || problem) throw new LaunchError("config-invalid", file, `${name}: ${problem}`, { line: number });
    const doubt = doubtOf(written, quote, value.text);
    variables.set(name, { value: value.text, file, doubt: doubt && `${file}:${number}: ${name} ${doubt}` });
    at = value.end;
  }
  return variables;
}

/** A value that opens with a quote on one line, and the line that it ends on. */
function quotedValue(
  written: string,
  quote: string,
  lines: readonly string[],
  start: number,
): { text: string; end: number } | undefined {
  const closes = new RegExp(String.raw`${quote}\s*(#|$)`);
  const closesLater = new RegExp(String.raw`(?<!\\)${quote}`);
  let end = start;
  if (!closes.test(written.slice(1))) {
    do end++;
    while (end < lines.length && !closesLater.test(lines[end] as string));
  }
  const { a: text = "" } = parse([`a=${written}`, ...lines.slice(start + 1, end + 1)].join("\n"));
  // Where the quotes do not pair up, `dotenv` takes the first for a part of the value.
  return text.startsWith(quote) ? undefined : { text, end };
}

function doubtOf(written: string, quote: string | undefined, value: string): string | undefined {
  if (!quote && /^[^#]*[^\s#]#/.test(written))
    return "ends at the #, which starts a comment. Quote the value to keep it";
  if (quote !== "'" && /\$\{\w+[}:-]/.test(value)) {
    return "is taken as written: other variables are not expanded. Put it in single quotes if that is meant";
  }
  return undefined;
}
