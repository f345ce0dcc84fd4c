import { applyChanges } from "./overlay.js";

/** A value as the store holds it: JSON that stands for the words that were typed. An entry itself is `{}`. */
export type Stored = string | number | boolean | null | readonly Stored[] | { readonly [key: string]: Stored };

/** The values that have been set, by path. */
export interface StoredValues extends Iterable<readonly [string, Stored]> {
  get(path: string): Stored | undefined;
  has(path: string): boolean;
}

/** Undefined stands for a value that is not set. */
export interface Change {
  readonly path: string;
  readonly from?: Stored | undefined;
  readonly to?: Stored | undefined;
}

export interface Commit {
  readonly revision: number;
  readonly time: string;
  readonly user: string;
  readonly comment?: string | undefined;
  /** Set on one that nobody typed: why the earlier values came back. */
  readonly reason?: string | undefined;
  /** The revision whose `apply` failed, which this one takes back. */
  readonly cancels?: number | undefined;
  /** Whether it made the unconfirmed commits last. */
  readonly confirms?: boolean | undefined;
  readonly changes: readonly Change[];
}

/** Changes that are undone at a time. Any process that shares the store may do that. */
export interface Timer {
  readonly kind: "temporary" | "unconfirmed";
  readonly ends: string;
  readonly user: string;
  /** The process that made an unconfirmed commit, as the store knows it. */
  readonly owner?: string | undefined;
  readonly changes: readonly Change[];
}

/** All that a store holds. Both lists have the oldest first. */
export interface State {
  readonly revision: number;
  readonly values: StoredValues;
  readonly timers: readonly Timer[];
  readonly history: readonly Commit[];
}

export const EMPTY: State = { revision: 0, values: new Map(), timers: [], history: [] };
export const ENTRY: Stored = {};

export function same(one: unknown, other: unknown): boolean {
  return one === other || (typeof one === "object" && JSON.stringify(one) === JSON.stringify(other));
}

export function changesValue({ from, to }: Change): boolean {
  return !same(from, to);
}

export function differences(before: StoredValues, after: StoredValues): Change[] {
  const changes: Change[] = [];
  if (before === after) return changes;
  for (const [path, from] of before) if (!after.has(path)) changes.push({ path, from });
  for (const [path, to] of after) if (!same(before.get(path), to)) changes.push({ path, from: before.get(path), to });
  return changes;
}

/** The values as they were before some commits, which are listed oldest first. */
export function valuesBefore(values: StoredValues, commits: readonly Commit[]): StoredValues {
  const undoing = commits.toReversed().flatMap(({ changes }) => changes.map(({ path, from }) => ({ path, to: from })));
  return applyChanges(values, undoing);
}

/** The commits that changed something and were not taken back. Only these count in `rollback N`. */
export function effectiveCommits(history: readonly Commit[]): Commit[] {
  const cancelled = new Set(history.map(({ cancels }) => cancels));
  return history.filter((one) => one.changes.length && one.cancels === undefined && !cancelled.has(one.revision));
}

export function shortTime(time: string): string {
  return time.replace(/\.\d+Z$/, "Z");
}
