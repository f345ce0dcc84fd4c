import type { CST, Lexer, ParsedNode, Parser, YAMLMap } from "yaml";
import { importPackage } from "../../support/bundle/import-package.js";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { LaunchError, type LaunchErrorCode } from "./error.js";
import type { ConfigData, LoadOptions } from "./options.js";
import { pastedInYaml, pastedOnLine } from "./pasted.js";
import { lineAt, MAX_BYTES, MAX_DEPTH, MAX_TOKENS, tooDeep, tooManyTokens } from "./read.js";
import { scalarFrom } from "./scalar.js";

const CLOSED_BY_CURLY = /^(?:"[^"“„\n]*”|'[^'‘\n]*’) *\n/;

type ErrorSource = number | readonly [number, ...number[]] | { readonly offset: number };

/**
 * One YAML 1.2 document, with `<<` merges. The library's own check of keys and its search for anchors are quadratic,
 * so the values are built here.
 */
export async function parseYaml(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const { Composer, isAlias, isScalar, isSeq, Lexer, Parser } = await importPackage(() => import("yaml"));
  const refuse = (offset: number, problem: string, code: LaunchErrorCode = "config-invalid"): never => {
    throw new LaunchError(code, file, problem, { line: lineAt(text, offset) });
  };
  const composer = new Composer({ uniqueKeys: false, schema: "core", resolveKnownTags: false });
  // The library would collect every error, at a kilobyte each. It also catches what is thrown, and reports that too.
  let first: LaunchError | undefined;
  const onError = (source: ErrorSource, code: string, problem: string, isWarning?: boolean): void => {
    if (isWarning && code !== "TAG_RESOLVE_FAILED") return;
    const offset = typeof source === "number" ? source : "offset" in source ? source.offset : source[0];
    first ??= syntaxError(text, file, offset, problem);
    throw first;
  };
  Object.assign(composer, { onError });
  let contents: ParsedNode | null = null;
  for (const document of composer.compose(tokensOf(text, file, new Lexer(), new Parser()), true, text.length)) {
    const [fault] = document.errors;
    if (fault) throw syntaxError(text, file, fault.pos[0], fault.message);
    if (!document.contents || (isScalar(document.contents) && document.contents.value === null)) continue;
    if (contents) refuse(document.range[0], "a config holds only one document");
    contents = document.contents;
  }

  const anchors = new Map<string, { readonly value: unknown; readonly size: number }>();
  // How much longer the text would be with its aliases written out.
  let growth = 0;

  function build(node: ParsedNode | null): unknown {
    if (!node) return null;
    const [start, end] = node.range;
    if (isAlias(node)) {
      const anchor = anchors.get(node.source) ?? refuse(start, `no complete anchor ${quote(node.source)} comes before`);
      growth += anchor.size;
      return growth > MAX_BYTES ? refuse(start, "its aliases expand to more than 8 MiB", "config-limit") : anchor.value;
    }
    const before = growth;
    let value: unknown;
    if (!isScalar(node)) value = isSeq(node) ? node.items.map(build) : buildMap(node);
    else if (typeof node.value !== "number" && typeof node.value !== "boolean") value = node.value;
    else value = scalarFrom(node.value, node.source, options);
    if (node.anchor) anchors.set(node.anchor, { value, size: end - start + growth - before });
    return value;
  }

  function buildMap(node: YAMLMap.Parsed): ConfigData {
    const own = new Map<string, unknown>();
    const merged: ConfigData[] = [];
    for (const pair of node.items) {
      const [start] = (pair.key ?? node).range;
      const key = build(pair.key);
      const value = build(pair.value);
      const name = isScalar(pair.key) ? pair.key.source : key;
      if (typeof name !== "string") return refuse(start, "a key must be text");
      if (own.has(name)) refuse(start, `the key ${quote(name)} appears twice`);
      if (name !== "<<") own.set(name, value);
      else for (const base of [value].flat()) merged.push(isRecord(base) ? base : refuse(start, '"<<" takes a map'));
    }
    return Object.fromEntries([...merged.reverse().flatMap((base) => Object.entries(base)), ...own]);
  }

  return build(contents);
}

function syntaxError(text: string, file: string, offset: number, problem: string): LaunchError {
  const line = lineAt(text, offset);
  return new LaunchError("config-invalid", file, pastedOnLine(text, line) ?? problem, { line });
}

/** Stops at a limit or a pasted character as it is met, before the rest of the text is read. */
function* tokensOf(text: string, file: string, lexer: Lexer, parser: Parser): Generator<CST.Token> {
  let count = 0;
  for (const lexeme of lexer.lex(text)) {
    const start = parser.offset;
    for (const token of parser.next(lexeme)) {
      if (token.type !== "error") yield token;
      else throw syntaxError(text, file, token.offset, token.message + (token.source && `: ${quote(token.source)}`));
    }
    // Some lexemes are only marks for the parser, and stand for no text.
    if (parser.offset === start) continue;
    if (++count > MAX_TOKENS) throw tooManyTokens(file, lineAt(text, start));
    // The stack also holds the document and the current scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(file, lineAt(text, parser.offset));
    if (isPlainScalar(parser.stack.at(-1), start)) refusePasted(lexeme, start, text, file);
    // The library would find the fault only where the string ends, lines later.
    else if (CLOSED_BY_CURLY.test(lexeme)) throw syntaxError(text, file, start, "a string is not closed");
  }
  yield* parser.end();
}

/** Whether the lexeme at `start` was text without quotes. The parser files one at once under what is open. */
function isPlainScalar(top: CST.Token | undefined, start: number): boolean {
  const item = top && "items" in top ? top.items.at(-1) : undefined;
  return [top, item?.key, item?.value].some((token) => token?.type === "scalar" && token.offset === start);
}

function refusePasted(value: string, start: number, text: string, file: string): void {
  const startsLine = (): boolean => !text.slice(text.lastIndexOf("\n", start) + 1, start).trim();
  const found = pastedInYaml(value, startsLine);
  if (found) throw new LaunchError("config-invalid", file, found.problem, { line: lineAt(text, start + found.at) });
}
