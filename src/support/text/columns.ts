import { isRow, type Row } from "./cell.js";
import type { Colour } from "./colour.js";

/** How a table shows one field. Whatever it gives has its control codes escaped. */
export interface Column<V = unknown, R = Row> {
  /** The default is the field's name in capitals. */
  readonly heading?: string;
  /** What is shown in place of the value. Filters and other formats still see the value. */
  readonly text?: (value: V, record: R) => string | undefined;
  readonly colour?: Colour | ((value: V, record: R) => Colour | undefined);
  /** The default is right for numbers, and left for the rest. */
  readonly align?: "left" | "right";
  /** Is never cut to fit the terminal, as an id that will be copied must not be. */
  readonly whole?: boolean;
  /** Is shown only when the operator names it. */
  readonly hidden?: boolean;
}

type FieldOf<R> = R extends unknown ? keyof R & string : never;
type ValueOf<R, K> = R extends unknown ? (K extends keyof R ? R[K] : undefined) : never;
type RecordOf<T> = unknown extends T
  ? Row
  : T extends Iterable<infer R>
    ? unknown extends R
      ? Row
      : R
    : NonNullable<T>;

/** The columns of the result `T`, in order: a list of fields, or for each field `true`, a heading or a `Column`. */
export type Columns<T = unknown> =
  | readonly FieldOf<RecordOf<T>>[]
  | { readonly [K in FieldOf<RecordOf<T>>]?: true | string | Column<ValueOf<RecordOf<T>, K>, RecordOf<T>> };

/** A record that holds only some fields of another has that one under this key. */
export const WHOLE_RECORD = Symbol.for("bosun.wholeRecord");

/** A command's columns in one form, by field. */
export function columnsByField(columns: Columns | undefined): Map<string, Column> {
  if (Array.isArray(columns)) return new Map(columns.map((field) => [field, {}]));
  const full = (column: unknown): Column => (typeof column === "string" ? { heading: column } : Object(column));
  return new Map(Object.entries(columns ?? {}).map(([field, column]) => [field, full(column)]));
}

/** The fields of a value that is a record, or stands for one as a `Map` or through `toJSON`. */
export function asRow(value: unknown): Row | undefined {
  if (isRow(value)) return value;
  if (value instanceof Map) return Object.fromEntries(value);
  const { toJSON } = Object(value);
  const json: unknown = typeof toJSON === "function" && !ArrayBuffer.isView(value) ? toJSON.call(value) : undefined;
  return isRow(json) ? json : undefined;
}
