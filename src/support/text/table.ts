import { isIterable, toJson } from "./json.js";
import { fieldsOf, isLarge, shownPieces, slices } from "./pieces.js";
import { sanitise } from "./sanitise.js";
import { displayWidth, padEnd, padStart } from "./width.js";

type Row = Readonly<Record<string, unknown>>;
/** Text in pieces, each of which is quick to make. An empty one only gives its reader a chance to pause. */
type Pieces = Generator<string>;

// One very long cell must not pad every other row to its width.
const WIDEST_COLUMN = 120;
/**
 * A longer list has only a sample of its rows measured before its first line. The others widen the columns as they
 * come.
 */
const MOST_MEASURED = 100_000;
const SAMPLE = 1000;
const GROWTH = 1.5;

/** The default text of a value: a table for a list of records, key/value lines for a record. */
export function* layOut(value: unknown): Pieces {
  if (value instanceof Map) yield* recordLines(isLarge(value) ? value : Object.fromEntries(value));
  else if (Array.isArray(value)) yield* (yield* areRows(value)) ? new Table().lines(value) : listLines(value);
  else if (isIterable(value) && !("toJSON" in value)) yield* layOut(yield* collect(value));
  else yield* isRow(value) ? recordLines(value) : cellPieces(value);
}

/** Lays out the items of a stream as they come. Records form one table, with a new header where its columns move. */
export function itemLayout(): (item: unknown) => Pieces {
  const table = new Table(true);
  return (item) => (isRow(item) ? table.lines([item]) : cellPieces(item));
}

function* recordLines(record: object): Pieces {
  const labelOf = (key: unknown): string => `${sanitise(String(key))}:`;
  let width = 0;
  for (const [key] of fieldsOf(record)) {
    width = Math.max(width, displayWidth(labelOf(key)));
    yield "";
  }
  let lineBreak = "";
  for (const [key, field] of fieldsOf(record)) {
    const start = `${padEnd(labelOf(key), width)} `;
    yield lineBreak;
    lineBreak = "\n";
    if (isLarge(field)) {
      yield start;
      yield* cellPieces(field);
    } else yield (start + cell(field)).trimEnd();
  }
}

/** Each item is one line, or a table if it is itself a list of records. */
function* listLines(items: readonly unknown[]): Pieces {
  for (const [index, item] of items.entries()) {
    if (index) yield "\n";
    yield* Array.isArray(item) && (yield* areRows(item)) ? new Table().lines(item) : cellPieces(item);
  }
}

function* areRows(items: readonly unknown[]): Generator<string, boolean> {
  for (let start = 0; start < items.length; start += SAMPLE) {
    if (!items.slice(start, start + SAMPLE).every(isRow)) return false;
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

/** The cells of a row, by key. A large value stands as it is, to be rendered in pieces. */
type Cells = Map<string, string | { readonly large: unknown }>;

interface Column {
  width: number;
  numeric: boolean;
}

class Table {
  private readonly columns = new Map<string, Column>();
  /** How many columns the last header had. */
  private headed = 0;
  /** Whether a stream's columns have moved from under the last header. */
  private hasMoved = false;

  constructor(private readonly isStream = false) {}

  /** The rows' lines, under a header wherever they bring a column that has had none, or move one. */
  *lines(rows: readonly Row[]): Pieces {
    const step = rows.length > MOST_MEASURED ? Math.floor(rows.length / SAMPLE) : 1;
    // Each cell is made again for its line, since keeping them all would take several times the list's own memory.
    for (let index = 0; index < rows.length - 1; index += step) {
      this.measure(rows[index] ?? {});
      yield "";
    }
    if (rows.length > 1) this.measure(rows.at(-1) ?? {});
    for (const [index, row] of rows.entries()) {
      const cells = this.measure(row ?? {});
      if (index) yield "\n";
      if (this.columns.size > this.headed || this.hasMoved) {
        this.hasMoved = false;
        this.headed = this.columns.size;
        yield* this.line(new Map([...this.columns.keys()].map((key) => [key, heading(key)])));
        yield "\n";
      }
      yield* this.line(cells);
    }
  }

  private measure(row: Row): Cells {
    const cells: Cells = new Map();
    for (const [key, value] of Object.entries(row)) {
      const text = isLarge(value) ? undefined : cell(value);
      const column = this.columns.get(key) ?? { width: displayWidth(heading(key)), numeric: true };
      const width = text === undefined ? WIDEST_COLUMN : displayWidth(text);
      column.numeric &&= text === "" || typeof value === "number" || typeof value === "bigint";
      if (width > column.width && column.width < WIDEST_COLUMN) this.widen(key, column, width);
      this.columns.set(key, column);
      cells.set(key, text ?? { large: value });
    }
    return cells;
  }

  private widen(key: string, column: Column, width: number): void {
    // Text in the last column moves nothing.
    const moves = this.isStream && this.columns.has(key) && (column.numeric || key !== [...this.columns.keys()].at(-1));
    // Text gets room to spare, or a stream that keeps growing would have a header for every row.
    const roomy = moves && !column.numeric ? Math.ceil(column.width * GROWTH) : 0;
    column.width = Math.min(Math.max(width, roomy), WIDEST_COLUMN);
    this.hasMoved ||= moves;
  }

  private *line(cells: Cells): Pieces {
    let line = "";
    for (const [key, { width, numeric }] of this.columns) {
      const text = cells.get(key) ?? "";
      if (typeof text === "string") line += `${(numeric ? padStart : padEnd)(text, width)}  `;
      else {
        yield line;
        yield* cellPieces(text.large);
        line = "  ";
      }
    }
    yield line.trimEnd();
  }
}

/** What `cell` gives, in pieces. */
function* cellPieces(value: unknown): Pieces {
  if (isShownAsJson(value)) yield* shownPieces(value);
  else if (!isLarge(value) || value instanceof Error) yield cell(value);
  else if (typeof value === "string") for (const slice of slices(value)) yield sanitise(slice);
  else {
    for (const [index, item] of (value as unknown[]).entries()) {
      if (index) yield ", ";
      yield* cellPieces(item);
    }
  }
}

function isShownAsJson(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return !(value instanceof Date || value instanceof URL || value instanceof Error || isFlatList(value));
}

function isFlatList(value: unknown): value is unknown[] {
  return Array.isArray(value) && !value.some((item) => typeof item === "object");
}

function heading(key: string): string {
  return sanitise(key.replace(/([a-z\d])([A-Z])/g, "$1 $2").toUpperCase());
}

function cell(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (value instanceof Date) return value.toJSON() ?? "";
  if (isShownAsJson(value)) return toJson(value);
  return Array.isArray(value) ? value.map(cell).join(", ") : sanitise(String(value));
}

function isRow(value: unknown): value is Row {
  if (typeof value !== "object" || value === null) return false;
  return !isIterable(value) && !(value instanceof Error) && !("toJSON" in value);
}
