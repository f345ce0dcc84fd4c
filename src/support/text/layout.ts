import { cell, cellPieces, isRow, type Pieces, type Row } from "./cell.js";
import { asRow } from "./columns.js";
import { isIterable } from "./json.js";
import { type Look, type Shown, shownFields } from "./look.js";
import { fieldsOf, isLarge } from "./pieces.js";
import { sanitise } from "./sanitise.js";
import { Table } from "./table.js";
import { displayWidth, padEnd } from "./width.js";

const ROWS_PER_STEP = 1000;

/** The default text of a value: a table for a list of records, key/value lines for a record. */
export function* layOut(value: unknown, look: Look): Pieces {
  if (look.columns.size && isRecord(value, look)) yield* recordLines(() => shownFields(value, look), look);
  else if (value instanceof Map) yield* allFields(isLarge(value) ? value : Object.fromEntries(value), look);
  else if (Array.isArray(value)) yield* (yield* areRows(value, look)) ? tableOf(value, look) : listLines(value, look);
  else if (isIterable(value) && !("toJSON" in value)) yield* layOut(yield* collect(value), look);
  else yield* isRow(value) ? allFields(value, look) : cellPieces(value);
}

/** Lays out the items of a stream as they come. Records form one table, with a new header where its columns move. */
export function itemLayout(look: Look): (item: unknown) => Pieces {
  const table = new Table(look, true);
  return (item) => (isRecord(item, look) ? table.lines([item]) : cellPieces(item));
}

/** A command that declares columns has said that its items are records, even those with a `toJSON`. */
function isRecord(value: unknown, { columns }: Look): value is Row {
  return columns.size ? asRow(value) !== undefined : isRow(value);
}

function tableOf(rows: readonly Row[], look: Look): Pieces {
  return new Table(look).lines(rows);
}

function allFields(record: object, look: Look): Pieces {
  return recordLines(function* () {
    for (const [key, value] of fieldsOf(record)) yield { field: String(key), value };
  }, look);
}

function* recordLines(fields: () => Iterable<Omit<Shown, "isNumber">>, { columns, paint }: Look): Pieces {
  const labelOf = (field: string): string => `${sanitise(columns.get(field)?.heading ?? field)}:`;
  let width = 0;
  for (const { field } of fields()) {
    width = Math.max(width, displayWidth(labelOf(field)));
    yield "";
  }
  let lineBreak = "";
  for (const { field, value, colour } of fields()) {
    const start = `${padEnd(labelOf(field), width)} `;
    yield lineBreak;
    lineBreak = "\n";
    if (isLarge(value)) {
      yield start;
      yield* cellPieces(value);
    } else yield (start + paint(cell(value), colour)).trimEnd();
  }
}

/** Each item is one line, or a table if it is itself a list of records. */
function* listLines(items: readonly unknown[], look: Look): Pieces {
  for (const [index, item] of items.entries()) {
    if (index) yield "\n";
    yield* Array.isArray(item) && (yield* areRows(item, look)) ? tableOf(item, look) : cellPieces(item);
  }
}

function* areRows(items: readonly unknown[], look: Look): Generator<string, boolean> {
  for (let start = 0; start < items.length; start += ROWS_PER_STEP) {
    if (!items.slice(start, start + ROWS_PER_STEP).every((item) => isRecord(item, look))) return false;
    yield "";
  }
  return true;
}

function* collect(items: Iterable<unknown>): Generator<string, unknown[]> {
  const list: unknown[] = [];
  for (const item of items) {
    list.push(item);
    yield "";
  }
  return list;
}
