import type { CST, Lexer, ParsedNode, Parser, YAMLMap } from "yaml";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { LaunchError, type LaunchErrorCode } from "./error.js";
import { numberFrom } from "./numeral.js";
import type { ConfigData, LoadOptions } from "./options.js";
import { lineAt, MAX_BYTES, MAX_DEPTH, tooDeep } from "./read.js";

/**
 * One YAML 1.2 document, with `<<` merges. The library's own check of keys and its search for anchors are quadratic,
 * so the values are built here.
 */
export async function parseYaml(text: string, file: string, options: LoadOptions): Promise<unknown> {
  const { Composer, isAlias, isScalar, isSeq, Lexer, Parser } = await import("yaml");
  const refuse = (offset: number, problem: string, code: LaunchErrorCode = "config-invalid"): never => {
    throw new LaunchError(code, file, problem, { line: lineAt(text, offset) });
  };
  const tokens = tokensOf(text, file, new Lexer(), new Parser());
  const [document, second] = new Composer({ uniqueKeys: false, schema: "core", resolveKnownTags: false }).compose(
    tokens,
    true,
    text.length,
  );
  const fault = document?.errors[0] ?? document?.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (fault) refuse(fault.pos[0], fault.message);
  const extra = second?.contents;
  if (extra && !(isScalar(extra) && extra.value === null)) refuse(second.range[0], "a config holds only one document");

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
    else value = typeof node.value === "number" ? numberFrom(node.value, node.source, options) : node.value;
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

  return build(document?.contents ?? null);
}

/** Stops at deep nesting as it is met, before the rest of the text is read. */
function* tokensOf(text: string, file: string, lexer: Lexer, parser: Parser): Generator<CST.Token> {
  for (const lexeme of lexer.lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the current scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(file, lineAt(text, parser.offset));
  }
  yield* parser.end();
}
