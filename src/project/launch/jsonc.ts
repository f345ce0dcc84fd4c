import { quote } from "../../support/text/sanitise.js";
import { LaunchError } from "./error.js";
import type { ConfigData, LoadOptions } from "./options.js";
import { pastedOnLine } from "./pasted.js";
import { MAX_DEPTH, tooDeep, warn } from "./read.js";
import { scalarFrom } from "./scalar.js";

const { basename } = process.getBuiltinModule("node:path");

const MAX_REPEATS_TOLD = 10;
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
  /** The key that each open value will go under. */
  const keys: string[] = [];
  let key = "";
  let repeats = 0;
  // The rest of a package.json is for other programs to judge.
  const ownKey = basename(file) === "package.json" ? options.packageKey : undefined;
  const add = (value: unknown): void => {
    const parent = open.at(-1) as ConfigData | unknown[];
    if (Array.isArray(parent)) parent.push(value);
    else if (key !== "__proto__") parent[key] = value;
  };
  const begin = (value: ConfigData | unknown[], line: number): void => {
    if (open.length > MAX_DEPTH) throw tooDeep(file, line + 1);
    open.push(value);
    keys.push(key);
  };
  const end = (): void => {
    const value = open.pop();
    key = keys.pop() as string;
    // A list that has grown keeps room for sixteen more items, and a copy does not.
    add(Array.isArray(value) ? value.slice() : value);
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => begin({}, line),
      onArrayBegin: (_offset, _length, line) => begin([], line),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (name, _offset, _length, line) => {
        key = name;
        // A key of two slashes is how strict JSON is given comments.
        if (name === "//" || !Object.hasOwn(open.at(-1) as ConfigData, name)) return;
        if ((ownKey && ownKey !== (keys[1] ?? name)) || ++repeats > MAX_REPEATS_TOLD) return;
        warn(`${file}:${line + 1}: the key ${quote(name)} appears twice, and only the last one counts`, options);
      },
      onLiteralValue: (value, offset, length) =>
        add(typeof value === "number" ? scalarFrom(value, text.slice(offset, offset + length), options) : value),
      onError: (code, _offset, _length, line) => {
        const name = printParseErrorCode(code);
        const problem = PROBLEMS[name] ?? name.replace(/\B[A-Z]/g, " $&").toLowerCase();
        throw new LaunchError("config-invalid", file, pastedOnLine(text, line + 1) ?? problem, { line: line + 1 });
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return top[0];
}
