import { cell, cellPieces, cellStart, type Pieces, type Row } from "./cell.js";
import { fit, GUTTER } from "./fit.js";
import { type Look, type Shown, shownFields } from "./look.js";
import { isLarge } from "./pieces.js";
import { sanitise } from "./sanitise.js";
import { clip } from "./shorten.js";
import { displayWidth, isPlain } from "./width.js";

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
  /** Its place among the columns, and that of its cell in a row. */
  readonly index: number;
  readonly heading: string;
  readonly align: "left" | "right" | undefined;
  readonly whole: boolean | undefined;
  /** What its cells need. */
  width: number;
  numeric: boolean;
}

/** The cells of a row, each at the index of its column. */
type Cells = readonly (Cell | undefined)[];

const EMPTY: Cell = { text: "", width: 0 };

/** Records as aligned lines under a header. It remembers its columns, so that a stream's rows can come one by one. */
export class Table {
  private readonly columns = new Map<string, Column>();
  /** The columns that are shown, each with the width that it gets. Undefined when one has changed since. */
  private placed: { column: Column; room: number }[] | undefined;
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
    for (let index = 0; index < rows.length; index++) {
      const cells = this.measure(rows[index] ?? {});
      const start = (index ? "\n" : "") + (!this.placed && this.place() ? this.header() : "");
      if (cells.some(isInPieces)) yield* this.longLine(start, cells);
      else yield start + this.line(cells);
    }
    if (!this.isStream && this.leftOut()) yield `\n${this.leftOut()}`;
  }

  private measure(row: Row): Cells {
    const cells: (Cell | undefined)[] = [];
    for (const shown of shownFields(row, this.look)) {
      const made = this.cellOf(shown);
      const column = this.columns.get(shown.field) ?? this.add(shown.field);
      if (column.numeric && made.text !== "" && !shown.isNumber) {
        column.numeric = false;
        this.placed = undefined;
      }
      if (made.width > column.width && (column.width < this.widest || column.whole)) this.widen(column, made.width);
      cells[column.index] = made;
    }
    return cells;
  }

  private cellOf({ value, colour }: Shown): Cell {
    if (typeof value === "number" || (typeof value === "string" && !isLarge(value) && isPlain(value))) {
      const text = String(value);
      return { text, width: text.length, value, colour };
    }
    const text = isLarge(value) ? this.startOf(value) : cell(value);
    return { text, width: text === undefined ? this.widest : displayWidth(text), value, colour };
  }

  /** A terminal has room for only the start of a large value. */
  private startOf(value: unknown): string | undefined {
    const { width } = this.look;
    return width === undefined ? undefined : cellStart(value, width * MOST_PER_COLUMN);
  }

  private add(field: string): Column {
    const { heading: given = headingOf(field), align, whole } = this.look.columns.get(field) ?? {};
    const heading = sanitise(given);
    const column = { index: this.columns.size, heading, align, whole, width: displayWidth(heading), numeric: true };
    this.columns.set(field, column);
    this.placed = undefined;
    return column;
  }

  private widen(column: Column, width: number): void {
    // Text gets room to spare, or a stream that keeps growing would have a header for every row.
    const moves =
      this.isStream && !column.numeric && column.index < Math.min(this.headed.length, this.columns.size - 1);
    column.width = Math.min(Math.max(width, moves ? Math.ceil(column.width * GROWTH) : 0), this.widest);
    this.placed = undefined;
  }

  /** Gives each column its width, and says whether a header is due. */
  private place(): boolean {
    const all = [...this.columns.values()];
    const claims = all.map(({ width, numeric, whole }) => ({ width, mayBeCut: !numeric && !whole }));
    const widths = this.look.width ? fit(claims, this.look.width) : claims.map(({ width }) => width);
    this.placed = widths.map((room, index) => ({ column: all[index] as Column, room }));

    // Text in the last column moves nothing.
    const edges = this.placed.map(({ column, room }) =>
      column.index === all.length - 1 && !isRightAligned(column) ? 0 : room,
    );
    const hasMoved = this.isStream && edges.some((edge, index) => edge && edge !== this.headed[index]);
    const isDue = hasMoved || edges.length !== this.headed.length;
    this.headed = edges;
    return isDue;
  }

  private header(): string {
    const note = this.isStream && this.leftOut() ? `${this.leftOut()}\n` : "";
    const cells = [...this.columns.values()].map(({ heading }) => ({ text: heading, width: displayWidth(heading) }));
    return `${note}${this.line(cells)}\n`;
  }

  /** Names the columns that found no room, if there are any. */
  private leftOut(): string {
    const { width, paint } = this.look;
    const fields = [...this.columns.keys()].slice(this.headed.length);
    return width && fields.length ? paint(clip(`(no room for ${sanitise(fields.join(", "))})`, width), "dim") : "";
  }

  private line(cells: Cells): string {
    let line = "";
    for (const { column, room } of this.placed ?? []) line += this.padded(cells[column.index] ?? EMPTY, column, room);
    return line.trimEnd();
  }

  /** A line that has large values in it. */
  private *longLine(start: string, cells: Cells): Pieces {
    yield start;
    let line = "";
    for (const { column, room } of this.placed ?? []) {
      const next = cells[column.index] ?? EMPTY;
      if (!isInPieces(next)) line += this.padded(next, column, room);
      else {
        yield line;
        yield* cellPieces(next.value);
        line = spaces(GUTTER);
      }
    }
    yield line.trimEnd();
  }

  /** A cell as wide as its room, and the gutter after it. */
  private padded({ text = "", width, colour }: Cell, column: Column, room: number): string {
    const isCut = width > room && this.look.width !== undefined && !column.whole;
    const shown = isCut ? clip(text, room) : text;
    const spare = Math.max(0, room - (isCut ? displayWidth(shown) : width));
    const painted = this.look.paint(shown, colour);
    return isRightAligned(column) ? spaces(spare) + painted + spaces(GUTTER) : painted + spaces(spare + GUTTER);
  }
}

function isInPieces(one: Cell | undefined): boolean {
  return one !== undefined && one.text === undefined;
}

function spaces(count: number): string {
  return " ".repeat(count);
}

function isRightAligned({ align, numeric }: Column): boolean {
  return align ? align === "right" : numeric;
}

function headingOf(field: string): string {
  return field.replace(/([a-z\d])([A-Z])/g, "$1 $2").toUpperCase();
}
