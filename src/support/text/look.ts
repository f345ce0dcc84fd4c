import type { Row } from "./cell.js";
import type { Colour } from "./colour.js";
import { asRow, type Column, WHOLE_RECORD } from "./columns.js";

/** What shapes a result's text, besides the result. */
export interface Look {
  /** Those that the command declares. Without any, every field is one. */
  readonly columns: ReadonlyMap<string, Column>;
  /** The terminal's. Undefined for a pipe or a file, where nothing is cut. */
  readonly width: number | undefined;
  readonly paint: (text: string, colour: Colour | undefined) => string;
}

/** One field of a record, as its column would have it. */
export interface Shown {
  readonly field: string;
  readonly value: unknown;
  /** Whether the record holds a number here, whatever is shown for it. */
  readonly isNumber: boolean;
  readonly colour?: Colour | undefined;
}

/** The fields of a record that are to be shown: those that the operator chose, else the command's columns, else all. */
export function shownFields(record: Row, { columns }: Look): Shown[] {
  if (!columns.size) return Object.keys(record).map((field) => plain(field, record[field]));
  const whole = (record as { [WHOLE_RECORD]?: Row })[WHOLE_RECORD];
  const row = asRow(record) ?? record;
  const fields = whole ? Object.keys(row) : [...columns.keys()].filter((field) => !columns.get(field)?.hidden);
  return fields.map((field) => {
    const { text, colour } = columns.get(field) ?? {};
    const value = row[field];
    return {
      field,
      isNumber: isNumber(value),
      value: text ? text(value, whole ?? record) : value,
      colour: typeof colour === "function" ? colour(value, whole ?? record) : colour,
    };
  });
}

function plain(field: string, value: unknown): Shown {
  return { field, isNumber: isNumber(value), value, colour: undefined };
}

function isNumber(value: unknown): boolean {
  return typeof value === "number" || typeof value === "bigint";
}
