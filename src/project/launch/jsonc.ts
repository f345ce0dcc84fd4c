import { LaunchError } from "./error.js";
import { numberFrom } from "./numeral.js";
import type { ConfigData, LoadOptions } from "./options.js";
import { MAX_DEPTH, tooDeep } from "./read.js";

const PROBLEMS: Readonly<Record<string, string>> = {
  InvalidSymbol: "unexpected text; keys and strings need double quotes",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfComment: "a comment is not closed",
  UnexpectedEndOfString: "a string is not closed",
  InvalidEscapeCharacter: "unknown escape in a string; write a backslash as \\\\",
  InvalidCharacter: "a control character in a string; write a tab as \\t",
};

/** JSON with comments and trailing commas. An empty text is undefined. */
export async function parseJsonc(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const { printParseErrorCode, visit } = await import("jsonc-parser");
  const top: unknown[] = [];
  const open: (ConfigData | unknown[])[] = [top];
  let key = "";
  const add = (value: unknown): void => {
    const parent = open.at(-1) as ConfigData | unknown[];
    if (Array.isArray(parent)) parent.push(value);
    else if (key !== "__proto__") parent[key] = value;
  };
  const begin = (value: ConfigData | unknown[], line: number): void => {
    if (open.length > MAX_DEPTH) throw tooDeep(file, line + 1);
    add(value);
    open.push(value);
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => begin({}, line),
      onArrayBegin: (_offset, _length, line) => begin([], line),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (name) => {
        key = name;
      },
      onLiteralValue: (value, offset, length) =>
        add(typeof value === "number" ? numberFrom(value, text.slice(offset, offset + length), options) : value),
      onError: (code, _offset, _length, line) => {
        const name = printParseErrorCode(code);
        const problem = PROBLEMS[name] ?? name.replace(/\B[A-Z]/g, " $&").toLowerCase();
        throw new LaunchError("config-invalid", file, problem, { line: line + 1 });
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return top[0];
}
