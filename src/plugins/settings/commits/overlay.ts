import type { Change, Stored, StoredValues } from "./state.js";

/** Past this many changed paths, the values are copied into a map of their own. */
const MOST_CHANGED = 100;

/** The values after some changes. The earlier ones stay as they are. */
export function applyChanges(values: StoredValues, changes: Iterable<Change>): StoredValues {
  const isOverlay = values instanceof Overlay;
  const changed = new Map(isOverlay ? values.changed : []);
  for (const { path, to } of changes) changed.set(path, to);
  const next = new Overlay(isOverlay ? values.base : values, changed);
  return changed.size > MOST_CHANGED ? new Map(next) : next;
}

/** A few changes over values that it shares. Copying thousands of values takes longer than writing them to the disk. */
class Overlay implements StoredValues {
  constructor(
    readonly base: StoredValues,
    /** Undefined stands for a value that has been unset. */
    readonly changed: ReadonlyMap<string, Stored | undefined>,
  ) {}

  get(path: string): Stored | undefined {
    return (this.changed.has(path) ? this.changed : this.base).get(path);
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  *[Symbol.iterator](): Iterator<readonly [string, Stored]> {
    const { base, changed } = this;
    for (const pair of base) if (!changed.has(pair[0])) yield pair;
    for (const [path, value] of changed) if (value !== undefined) yield [path, value];
  }
}
