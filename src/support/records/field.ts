import { asRow } from "../text/columns.js";
import { nearest } from "../text/nearest.js";
import { quote, sanitise } from "../text/sanitise.js";
import { itemsOf, RecordError, type Records } from "./records.js";

const MOST_LISTED = 12;
const MOST_NOTED = 1000;
const MOST_NAMES = 256;

/**
 * A field as an operator names it. They read the name off a table, so its case and the marks between its words do not
 * count, and a column's heading will do. `owner.name` is a field within a field.
 */
export class Field {
  /** The keys that lead to its value, once a record or the command has had it. */
  private path: readonly string[] | undefined;
  /** The fields that were seen in its place. */
  private readonly others = new Set<string>();
  private count = 0;

  constructor(
    private readonly typed: string,
    private readonly records: Records,
  ) {
    const { declared, chosen } = records;
    const known = chosen ?? [...declared.keys()];
    const key =
      keyFor(typed, known) ?? known.find((name) => loosely(declared.get(name)?.heading ?? name) === loosely(typed));
    this.path = key === undefined ? undefined : [key];
    for (const name of known) this.others.add(name);
  }

  get name(): string {
    return this.path?.join(".") ?? this.typed;
  }

  valueIn(item: unknown): unknown {
    if (!this.path) this.search(item);
    return this.path?.reduce((value: unknown, key) => {
      const row = asRow(value);
      return row && Object.hasOwn(row, key) ? row[key] : undefined;
    }, item);
  }

  /** Looks through a list for it, so that a wrong name is refused before anything is written. */
  async find(): Promise<this> {
    if (!Array.isArray(this.records.items)) return this;
    for await (const item of itemsOf(this.records)) {
      if (this.path) break;
      this.search(item);
    }
    this.check();
    return this;
  }

  /** Throws if there have been items, and none has had it. */
  check(): void {
    if (this.path || !this.count) return;
    const { typed: word, others } = this;
    if (!others.size) {
      throw new RecordError(`there is no field ${quote(word)}, because the result is not records`, {
        code: "not-records",
      });
    }
    const suggestion = nearest(word, others);
    const listed = [...others].slice(0, MOST_LISTED).map((name) => sanitise(name.slice(0, 80)));
    const expected = suggestion
      ? ""
      : `: expected ${listed.join(", ")}${others.size > MOST_LISTED ? " or another" : ""}`;
    throw new RecordError(`unknown field ${quote(word)}${expected}`, { code: "unknown-field", word, suggestion });
  }

  private search(item: unknown): void {
    this.path = this.pathIn(item, this.typed.split("."), "");
    // A stream may have no end, and only at its end is it known that no record has the field.
    if (!this.count++ && !this.path && !Array.isArray(this.records.items)) {
      // `owner` is no misspelling of `owner.id`, which a later record may well have.
      const rivals = [...this.others].filter((name) => !loosely(this.typed).startsWith(`${loosely(name)}.`));
      const near = nearest(this.typed, rivals);
      if (near) this.records.warn(`the first record has no field ${quote(this.typed)}, but has ${quote(near)}`);
    }
  }

  private pathIn(value: unknown, parts: readonly string[], above: string): string[] | undefined {
    const row = asRow(value);
    if (!row) return undefined;
    const keys = Object.keys(row);
    // A key may have a dot of its own.
    const whole = keyFor(parts.join("."), keys);
    if (whole !== undefined) return [whole];
    for (const key of keys) if (this.others.size < MOST_NOTED) this.others.add(above + key);
    const first = parts.length > 1 ? keyFor(parts[0] as string, keys) : undefined;
    if (first === undefined) return undefined;
    const rest = this.pathIn(row[first], parts.slice(1), `${above}${first}.`);
    return rest && [first, ...rest];
  }
}

export function checkCount(names: readonly string[]): void {
  if (names.length > MOST_NAMES)
    throw new RecordError(`too many fields: the limit is ${MOST_NAMES}`, { code: "invalid-value" });
}

function keyFor(typed: string, keys: readonly string[]): string | undefined {
  if (keys.includes(typed)) return typed;
  const wanted = loosely(typed);
  return keys.find((key) => loosely(key) === wanted);
}

function loosely(name: string): string {
  return name.toLowerCase().replace(/[-_\s]/g, "");
}
