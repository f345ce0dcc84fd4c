import type { Options } from "csv-stringify/sync";
import { cellPieces } from "../text/cell.js";
import { asRow } from "../text/columns.js";
import { isLarge } from "../text/pieces.js";
import { quote, sanitiseLines } from "../text/sanitise.js";
import { itemsOf, RecordError, type Records } from "./records.js";

const LONGEST_ROW = 1024 * 1024;
const MOST_COLUMNS = 16_384;

const RFC_4180: Options = {
  record_delimiter: "windows",
  // Without it, a lone line feed in a cell would go unquoted.
  quoted_match: /[\n;\t]/,
  escape_formulas: true,
};

/** Records as CSV, under a header of their fields. An item that is a list is a row, and any other is one cell. */
export async function* csv(records: Records): AsyncIterable<string> {
  const { stringify } = await import("csv-stringify/sync");
  const line = async (values: readonly unknown[]): Promise<string> =>
    // A row of one empty cell would be a blank line, which readers skip.
    stringify([await cellsOf(values, records)], { ...RFC_4180, quoted_empty: values.length === 1 || undefined });

  let header: Set<string> | undefined;
  let hasWarned = false;
  for await (const item of itemsOf(records)) {
    const row = asRow(item);
    if (!row) {
      yield await line(Array.isArray(item) ? item : [item]);
      continue;
    }
    if (!header) {
      header = await fieldsOf(records, Object.keys(row));
      yield await line([...header]);
    }
    const extra = hasWarned ? undefined : Object.keys(row).find((key) => !header?.has(key) && row[key] !== undefined);
    if (extra !== undefined) {
      hasWarned = true;
      records.warn(`the field ${quote(extra)} came after the header, and is left out. Choose the fields to have it`);
    }
    yield await line([...header].map((field) => (Object.hasOwn(row, field) ? row[field] : undefined)));
  }
  if (!header && records.chosen?.length) yield await line(records.chosen);
}

/** Every field of a list. Of a stream, only those of its first record and those that the command declares are known. */
async function fieldsOf(records: Records, first: readonly string[]): Promise<Set<string>> {
  const fields = new Set(first);
  if (records.chosen) return fields;
  if (!Array.isArray(records.items)) return new Set([...first, ...records.declared.keys()]);
  for await (const item of itemsOf(records)) {
    for (const field of Object.keys(asRow(item) ?? {})) fields.add(field);
    if (fields.size > MOST_COLUMNS) break;
  }
  return fields;
}

async function cellsOf(values: readonly unknown[], { isShared, pause }: Records): Promise<unknown[]> {
  if (values.length > MOST_COLUMNS) throw tooLarge("16,384 cells");
  const cells: unknown[] = [];
  let length = 0;
  for (const value of values) {
    let text = "";
    for (const piece of typeof value === "string" ? [value] : cellPieces(value)) {
      text += piece;
      length += piece.length;
      if (isShared && length > LONGEST_ROW) throw tooLarge("1 MiB");
      if (isLarge(text)) await pause();
    }
    // The library knows by its type that a negative number is no formula.
    cells.push(typeof value === "number" || typeof value === "bigint" ? value : asText(text));
  }
  return cells;
}

/** CSV has no escapes, so control codes are written as a table shows them. Line breaks and tabs stay. */
function asText(text: string): string {
  const safe = text.replace(/[^\t]+/g, sanitiseLines);
  // The library looks only at the first character, but a spreadsheet may trim a cell before it reads it.
  return /^(?!\t)\s+[-+=@]/.test(safe) ? `'${safe}` : safe;
}

function tooLarge(limit: string): RecordError {
  return new RecordError(`a row of CSV holds at most ${limit}. Choose fewer fields, or use JSON`, {
    code: "output-limit",
  });
}
