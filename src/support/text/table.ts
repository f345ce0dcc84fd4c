import { isIterable, toJson } from "./json.js";
import { sanitise } from "./sanitise.js";
import { displayWidth, padEnd, padStart, widest } from "./width.js";

type Row = Readonly<Record<string, unknown>>;

/** The default text of a value: a table for a list of records, key/value lines for a record. */
export function formatValue(value: unknown): string {
  if (value instanceof Map) return formatValue(Object.fromEntries(value));
  if (Array.isArray(value)) return value.every(isRow) ? new Table().format(value) : value.map(part).join("\n");
  if (isIterable(value) && !("toJSON" in value)) return formatValue([...value]);
  if (!isRow(value)) return cell(value);
  const labels = Object.keys(value).map((key) => `${sanitise(key)}:`);
  const width = widest(labels);
  return Object.values(value)
    .map((field, index) => `${padEnd(labels[index] as string, width)} ${cell(field)}`.trimEnd())
    .join("\n");
}

/**
 * Formats the items of a stream as they come. Records form one table, whose columns widen as they must. What a
 * command's `text` has made of an item stands by itself.
 */
export function itemFormatter(text?: unknown): (item: unknown) => string {
  if (text) return formatValue;
  const table = new Table();
  return (item) => (isRow(item) ? table.format([item]) : cell(item));
}

/** An item of a list: one line, or a table if it is itself a list of records. */
function part(item: unknown): string {
  return Array.isArray(item) && item.every(isRow) ? new Table().format(item) : cell(item);
}

// One very long cell must not pad every other row to its width.
const WIDEST_COLUMN = 120;

class Table {
  private readonly columns = new Map<string, { width: number; numeric: boolean }>();

  /** The rows' lines, under a header if they bring a column that has had none. */
  format(rows: readonly Row[]): string {
    const known = this.columns.size;
    const texts = rows.map((row) => this.measure(row));
    if (this.columns.size > known) texts.unshift(new Map([...this.columns.keys()].map((key) => [key, heading(key)])));
    return texts.map((row) => this.line(row)).join("\n");
  }

  private measure(row: Row): Map<string, string> {
    const texts = new Map<string, string>();
    for (const [key, value] of Object.entries(row)) {
      const text = cell(value);
      const column = this.columns.get(key) ?? { width: displayWidth(heading(key)), numeric: true };
      column.width = Math.max(column.width, Math.min(displayWidth(text), WIDEST_COLUMN));
      column.numeric &&= text === "" || typeof value === "number" || typeof value === "bigint";
      this.columns.set(key, column);
      texts.set(key, text);
    }
    return texts;
  }

  private line(texts: ReadonlyMap<string, string>): string {
    return [...this.columns]
      .map(([key, { width, numeric }]) => (numeric ? padStart : padEnd)(texts.get(key) ?? "", width))
      .join("  ")
      .trimEnd();
  }
}

function heading(key: string): string {
  return sanitise(key.replace(/([a-z\d])([A-Z])/g, "$1 $2").toUpperCase());
}

function cell(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (value instanceof Date) return value.toJSON() ?? "";
  if (Array.isArray(value) && !value.some((item) => typeof item === "object")) return value.map(cell).join(", ");
  return typeof value === "object" && !(value instanceof URL || value instanceof Error)
    ? toJson(value)
    : sanitise(String(value));
}

function isRow(value: unknown): value is Row {
  if (typeof value !== "object" || value === null) return false;
  return !isIterable(value) && !(value instanceof Error) && !("toJSON" in value);
}
