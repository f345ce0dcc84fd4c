import type { Options } from "csv-stringify/sync";
import type { Awaitable } from "../data/io.js";
import { cell, cellPieces, type Row } from "../text/cell.js";
import { asRow } from "../text/columns.js";
import { isLarge } from "../text/pieces.js";
import { quote, sanitiseLines } from "../text/sanitise.js";
import { RecordError, type Records } from "./records.js";

const LONGEST_ROW = 1024 * 1024;
const MOST_COLUMNS = 16_384;
const PIECE = 16 * 1024;

/** ASCII that needs no quotes and starts no formula, as most cells are. */
const ORDINARY = /^\w[\w ./:@+-]*$/;
/** A spreadsheet may trim a cell before it reads it, and some take the full-width signs too. */
const FORMULA = /^(\t|\s*[-+=@]|[\uff0b\uff0d\uff1d\uff20])/;
/** A lone line feed is quoted too, and so are the semicolons and tabs at which some spreadsheets split. */
const RFC_4180: Options = { record_delimiter: "windows", quoted_match: /[\n;\t]/ };

type Stringify = (rows: string[][], options: Options) => string;

/** Records as CSV, under a header of their fields. An item that is a list is a row, and any other is one cell. */
export async function* csv(records: Records): AsyncIterable<string> {
  const { items, pause } = records;
  const { stringify } = await import("csv-stringify/sync");
  const sheet = new Sheet(records, stringify, Array.isArray(items) ? await fieldsOf(items, records) : undefined);
  let text = "";
  if (!Array.isArray(items)) for await (const item of items) yield sheet.linesFor(item);
  else {
    for (const item of items) {
      const lines = sheet.linesFor(item);
      text += typeof lines === "string" ? lines : await lines;
      if (text.length >= PIECE) {
        yield text;
        text = "";
      }
      const paused = pause();
      if (paused) await paused;
    }
  }
  const known = records.chosen ?? [...records.declared.keys()];
  if (sheet.isEmpty && known.length) text += sheet.lineOf(known);
  if (text) yield text;
}

/** Remembers its header, so that rows can come one by one. */
class Sheet {
  isEmpty = true;
  private header: readonly string[] | undefined;
  /** The fields of a stream's header, until a record has brought another. */
  private expected: ReadonlySet<string> | undefined;

  constructor(
    private readonly records: Records,
    private readonly stringify: Stringify,
    /** Every field of a list. */
    private readonly listed: readonly string[] | undefined,
  ) {}

  /** An item's row, with the header if that is due. It is a promise only for a large row. */
  linesFor(item: unknown): Awaitable<string> {
    const { records } = this;
    this.isEmpty = false;
    const row = asRow(item);
    const above = row && !this.header ? this.lineOf(this.begin(row)) : "";
    const values = row ? this.valuesOf(row) : Array.isArray(item) ? item : [item];
    if (values.length > MOST_COLUMNS) throw tooLarge("16,384 cells");
    if (!isLarge(values)) return above + this.lineOf(values);
    return asTexts(values, records).then((texts) => above + this.lineOf(texts));
  }

  lineOf(values: readonly unknown[]): string {
    let length = 0;
    let isOrdinary = true;
    const cells = values.map((value) => {
      const text = typeof value === "string" ? value : cell(value);
      length += text.length;
      if (this.records.isShared && length > LONGEST_ROW) throw tooLarge("1 MiB");
      // A negative number is no formula.
      if (typeof value === "number" || typeof value === "bigint" || !text || ORDINARY.test(text)) return text;
      isOrdinary = false;
      return inert(text);
    });
    // A row of one empty cell would be a blank line, which readers skip.
    if (cells.length === 1 && !length) return '""\r\n';
    // The library sets itself up at each call, which a row with nothing to quote is spared.
    return isOrdinary ? `${cells.join(",")}\r\n` : this.stringify([cells], RFC_4180);
  }

  /** Of a stream, only the fields of its first record and those that the command declares are known. */
  private begin(first: Row): readonly string[] {
    const { chosen, declared } = this.records;
    if (!this.listed) this.expected = new Set([...Object.keys(first), ...(chosen ? [] : declared.keys())]);
    this.header = this.listed ?? [...(this.expected ?? [])];
    return this.header;
  }

  private valuesOf(row: Row): unknown[] {
    const { expected, header = [] } = this;
    const extra = expected && Object.keys(row).find((key) => !expected.has(key) && row[key] !== undefined);
    if (extra !== undefined) {
      this.expected = undefined;
      this.records.warn(
        `the field ${quote(extra)} came after the header, and is left out. Choose the fields to have it`,
      );
    }
    return header.map((field) => (Object.hasOwn(row, field) ? row[field] : undefined));
  }
}

async function fieldsOf(items: readonly unknown[], { pause }: Records): Promise<string[]> {
  const fields = new Set<string>();
  for (const item of items) {
    for (const field of Object.keys(asRow(item) ?? {})) fields.add(field);
    if (fields.size > MOST_COLUMNS) throw tooLarge("16,384 cells");
    const paused = pause();
    if (paused) await paused;
  }
  return [...fields];
}

/** Makes text of the objects in a large row, with pauses. */
async function asTexts(values: readonly unknown[], { isShared, pause }: Records): Promise<unknown[]> {
  const texts = [...values];
  let length = 0;
  for (const [index, value] of values.entries()) {
    if (typeof value !== "object") continue;
    let text = "";
    for (const piece of cellPieces(value)) {
      text += piece;
      length += piece.length;
      if (isShared && length > LONGEST_ROW) throw tooLarge("1 MiB");
      await pause();
    }
    texts[index] = text;
  }
  return texts;
}

/** CSV has no escapes, so control codes are written as a table shows them. Line breaks and tabs stay. */
function inert(text: string): string {
  const safe = text.includes("\t") ? text.replace(/[^\t]+/g, sanitiseLines) : sanitiseLines(text);
  return FORMULA.test(safe) ? `'${safe}` : safe;
}

function tooLarge(limit: string): RecordError {
  return new RecordError(`a row of CSV holds at most ${limit}. Choose fewer fields, or use JSON`, {
    code: "output-limit",
  });
}
