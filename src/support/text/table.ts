import { cell, cellPieces, cellStart, type Pieces, type Row } from "./cell.js";
import { fit, GUTTER } from "./fit.js";
import { type Look, type Shown, shownFields } from "./look.js";
import { isLarge } from "./pieces.js";
import { sanitise } from "./sanitise.js";
import { clip } from "./shorten.js";
import { displayWidth } from "./width.js";

// One very long cell must not pad every other row to its width.
const WIDEST_COLUMN = 120;
/**
 * A longer list has only a sample of its rows measured before its first line. The others widen the columns as they
 * come.
 */
const MOST_MEASURED = 100_000;
const SAMPLE = 1000;
const GROWTH = 1.5;
/** As many characters as it may take to fill one column of a terminal. */
const MOST_PER_COLUMN = 12;

/** A large value has no `text`, and is rendered in pieces. */
interface Cell extends Partial<Shown> {
  readonly text: string | undefined;
  readonly width: number;
}

interface Column {
  readonly heading: string;
  readonly align: "left" | "right" | undefined;
  readonly whole: boolean | undefined;
  /** What its cells need. */
  width: number;
  numeric: boolean;
}

const EMPTY: Cell = { text: "", width: 0 };

/** Records as aligned lines under a header. It remembers its columns, so that a stream's rows can come one by one. */
export class Table {
  private readonly columns = new Map<string, Column>();
  /** The columns that are shown, each with the width that it gets. Undefined when one has changed since. */
  private placed: [field: string, column: Column, width: number][] | undefined;
  /** Where the columns stood under the last header. */
  private headed: number[] = [];
  private readonly widest: number;

  constructor(
    private readonly look: Look,
    private readonly isStream = false,
  ) {
    this.widest = look.width ?? WIDEST_COLUMN;
  }

  /** The rows' lines, under a header wherever they bring a column that has had none, or move one in a stream. */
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
      if (!this.placed && this.place()) yield* this.header();
      yield* this.line(cells);
    }
    if (!this.isStream && this.leftOut()) yield `\n${this.leftOut()}`;
  }

  private measure(row: Row): Map<string, Cell> {
    const cells = new Map<string, Cell>();
    for (const shown of shownFields(row, this.look)) {
      const { field, value, colour } = shown;
      const text = !isLarge(value) ? cell(value) : this.startOf(value);
      const width = text === undefined ? this.widest : displayWidth(text);
      const column = this.columns.get(field) ?? this.add(field);
      if (column.numeric && text !== "" && !shown.isNumber) {
        column.numeric = false;
        this.placed = undefined;
      }
      if (width > column.width && (column.width < this.widest || column.whole)) this.widen(field, column, width);
      cells.set(field, { text, width, value, colour });
    }
    return cells;
  }

  /** A terminal has room for only the start of a large value. */
  private startOf(value: unknown): string | undefined {
    const { width } = this.look;
    return width === undefined ? undefined : cellStart(value, width * MOST_PER_COLUMN);
  }

  private add(field: string): Column {
    const { heading: given = headingOf(field), align, whole } = this.look.columns.get(field) ?? {};
    const heading = sanitise(given);
    const column = { heading, align, whole, width: displayWidth(heading), numeric: true };
    this.columns.set(field, column);
    this.placed = undefined;
    return column;
  }

  private widen(field: string, column: Column, width: number): void {
    // Text gets room to spare, or a stream that keeps growing would have a header for every row.
    const index = this.isStream && !column.numeric ? [...this.columns.keys()].indexOf(field) : -1;
    const moves = index >= 0 && index < this.headed.length && index < this.columns.size - 1;
    column.width = Math.min(Math.max(width, moves ? Math.ceil(column.width * GROWTH) : 0), this.widest);
    this.placed = undefined;
  }

  /** Gives each column its width, and says whether a header is due. */
  private place(): boolean {
    const all = [...this.columns];
    const claims = all.map(([, { width, numeric, whole }]) => ({ width, mayBeCut: !numeric && !whole }));
    const widths = this.look.width ? fit(claims, this.look.width) : claims.map(({ width }) => width);
    this.placed = widths.map((width, index) => [...(all[index] as [string, Column]), width]);

    // Text in the last column moves nothing.
    const edges = this.placed.map(([, column, width], index) =>
      index === all.length - 1 && !isRightAligned(column) ? 0 : width,
    );
    const hasMoved = this.isStream && edges.some((edge, index) => edge && edge !== this.headed[index]);
    const isDue = hasMoved || edges.length !== this.headed.length;
    this.headed = edges;
    return isDue;
  }

  private *header(): Pieces {
    if (this.isStream && this.leftOut()) yield `${this.leftOut()}\n`;
    const cellOf = (text: string): Cell => ({ text, width: displayWidth(text) });
    yield* this.line(new Map([...this.columns].map(([field, { heading }]) => [field, cellOf(heading)])));
    yield "\n";
  }

  /** Names the columns that found no room, if there are any. */
  private leftOut(): string {
    const { width, paint } = this.look;
    const fields = [...this.columns.keys()].slice(this.headed.length);
    return width && fields.length ? paint(clip(`(no room for ${sanitise(fields.join(", "))})`, width), "dim") : "";
  }

  private *line(cells: ReadonlyMap<string, Cell>): Pieces {
    let line = "";
    for (const [field, column, room] of this.placed ?? []) {
      const { text, width, value, colour } = cells.get(field) ?? EMPTY;
      if (text === undefined) {
        yield line;
        yield* cellPieces(value);
        line = " ".repeat(GUTTER);
        continue;
      }
      const isCut = width > room && this.look.width !== undefined && !column.whole;
      const shown = isCut ? clip(text, room) : text;
      const padding = " ".repeat(Math.max(0, room - (isCut ? displayWidth(shown) : width)));
      const painted = this.look.paint(shown, colour);
      line += (isRightAligned(column) ? padding + painted : painted + padding) + " ".repeat(GUTTER);
    }
    yield line.trimEnd();
  }
}

function isRightAligned({ align, numeric }: Column): boolean {
  return align ? align === "right" : numeric;
}

function headingOf(field: string): string {
  return field.replace(/([a-z\d])([A-Z])/g, "$1 $2").toUpperCase();
}
