import { importPackage } from "../bundle/import-package.js";
import { asRow } from "../text/columns.js";
import { blame, toJson } from "../text/json.js";
import { fieldsOf, isLarge, jsonPieces } from "../text/pieces.js";
import { sanitise, sanitiseLines } from "../text/sanitise.js";
import { itemsOf, type Records } from "./records.js";

type Library = typeof import("yaml");

/** Deeper than this, the rest of a large value is written as JSON. That is YAML too, and it notices a circle. */
const DEEPEST = 8;

/** The values that JSON would give, as YAML. Each item of a stream is a document. */
export async function* yaml(records: Records): AsyncIterable<string> {
  const library = await importPackage(() => import("yaml"));
  const { shape } = records;
  let isEmpty = true;
  for await (const item of itemsOf(records)) {
    isEmpty = false;
    if (shape === "stream") yield "---\n";
    try {
      yield* blocks(library, shape === "list" ? [item] : item, 0);
    } catch (error) {
      throw blame(error, item);
    }
  }
  if (isEmpty && shape === "list") yield "[]\n";
}

/** The library writes a value in one step, so a large one is given to it part by part. */
function* blocks(library: Library, value: unknown, depth: number): Generator<string> {
  const indent = "  ".repeat(depth);
  const indented = (text: string): string => text.replace(/^(?=.)/gm, indent);
  if (!isLarge(value)) return yield indented(block(library, value));
  const record = value instanceof Map ? value : asRow(value);
  if (depth < DEEPEST && (Array.isArray(value) || value instanceof Set)) {
    for (const item of value) {
      const isLong = isLarge([item]);
      if (isLong) yield `${indent}-\n`;
      yield* isLong ? blocks(library, item, depth + 1) : blocks(library, [item], depth);
    }
  } else if (depth < DEEPEST && record) {
    for (const [key, field] of fieldsOf(record)) {
      const part = { [String(key)]: field };
      if (isLarge(part)) {
        yield indented(block(library, { [String(key)]: 0 }).replace(/ 0\n$/, "\n"));
        yield* blocks(library, field, depth + 1);
      } else yield toJson(part) === "{}" ? "" : indented(block(library, part));
    }
  } else {
    yield indent;
    yield* jsonPieces(value);
    yield "\n";
  }
}

function block({ Document, visit }: Library, value: unknown): string {
  // Many readers still take `no` for false and `1:30` for 90, as YAML 1.1 did.
  const document = new Document(JSON.parse(toJson(value)), { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      const text = typeof node.value === "string" ? node.value.replaceAll("\n", "") : "";
      if (sanitise(text) !== text) node.type = "QUOTE_DOUBLE";
    },
  });
  // The library leaves some control codes as they are. Between double quotes, our escapes are YAML's too.
  return sanitiseLines(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }));
}
