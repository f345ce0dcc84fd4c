import { declaredFields } from "../../core/parse/complete.js";
import type { Scanner } from "../../core/parse/scanner.js";
import type { Node } from "../../core/tree/node.js";
import { isRow } from "../../support/text/cell.js";
import type { Session } from "./session.js";

const MOST_FIELDS = 100;
const LONGEST_NAME = 80;
const SEEN = Symbol("seen fields");

/** The fields of a command's records: those that it declares, and those that it last gave in this session. */
export function knownFields(session: Session, scanner: Scanner): string[] {
  return [...new Set([...declaredFields(scanner), ...(seenIn(session).get(scanner.node) ?? [])])];
}

/** Notes the fields of a result, for completion. */
export function noteFields(session: Session, { node }: Scanner, result: unknown): void {
  const record: unknown = Array.isArray(result) ? result[0] : result;
  if (!isRow(record)) return;
  const fields = Object.keys(record).slice(0, MOST_FIELDS);
  seenIn(session).set(
    node,
    fields.filter((field) => field.length <= LONGEST_NAME),
  );
}

function seenIn(session: Session): WeakMap<Node, string[]> {
  return session.state(SEEN, () => new WeakMap());
}
