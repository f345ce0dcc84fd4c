import { UsageError } from "../../../core/tree/errors.js";
import { isMasked, masked } from "../schema/masking.js";
import { isWithin, type Leaf, locate, partAt, type Section } from "../schema/model.js";
import { wordsOf } from "../schema/stored.js";
import {
  type Change,
  differences,
  ENTRY,
  effectiveCommits,
  type State,
  type Stored,
  type StoredValues,
  same,
  valuesBefore,
} from "./state.js";

// What each command does to some values. The short way commits that at once, and `configure` adds it to a candidate.

export type Edit = (values: StoredValues) => Change[];

/** Sets a value, and makes the entries that it lies in. They count as changed, so that deleting one conflicts with this. */
export function setChanges(root: Section, values: StoredValues, path: string, given: Stored): Change[] {
  const from = values.get(path);
  const to = unmasked(root, values, path, given);
  if (to === undefined)
    throw new UsageError(`${path}: *** only hides a secret. Give the secret itself`, { code: "invalid-value" });
  const entries = locate(root, path.split(" ")).entries.filter((entry) => entry !== path);
  return [...entries.map((entry) => ({ path: entry, from: values.get(entry), to: ENTRY })), { path, from, to }];
}

/** A value as `show` gave it stands for the present one. Undefined if it is masked, and fits none. */
export function unmasked(root: Section, values: StoredValues, path: string, given: Stored): Stored | undefined {
  if (!isMasked(root, path, given)) return given;
  const present = values.get(path);
  return present !== undefined && same([masked(root, path, present)].flat(), [given].flat()) ? present : undefined;
}

/** Unsets all that lies within a path. A value that the schema does not know goes only with its entry. */
export function deleteChanges(root: Section, values: StoredValues, outer: string): Change[] {
  const goes = (path: string): boolean =>
    partAt(root, path) !== undefined || locate(root, path.split(" ")).entries.some((entry) => isWithin(entry, outer));
  const changes = [...values].flatMap(([path, from]) => (isWithin(path, outer) && goes(path) ? { path, from } : []));
  // What is not set may be so only until a timer ends, so the path counts as deleted all the same.
  return values.has(outer) ? changes : [...changes, { path: outer }];
}

/** Makes the values those of `target`, but for the ones that the schema does not know. */
export function replaceChanges(root: Section, values: StoredValues, target: StoredValues): Change[] {
  const stays = (path: string): boolean =>
    !partAt(root, path) && locate(root, path.split(" ")).entries.every((entry) => target.has(entry));
  return differences(values, target).filter(({ path, to }) => to !== undefined || !stays(path));
}

/** The values as they were so many commits ago. */
export function valuesAgo({ values, history }: State, count: number): StoredValues {
  const commits = effectiveCommits(history);
  if (count > commits.length) {
    const reach = commits.length ? `the history goes back ${commits.length}` : "the history is empty";
    throw new UsageError(`cannot go back ${count}: ${reach}`, { code: "invalid-value" });
  }
  return valuesBefore(values, commits.slice(commits.length - count));
}

/** A list or a map with more in it. */
export function withItems(present: Stored | undefined, more: Stored): Stored {
  if (!Array.isArray(more)) return { ...(typeof present === "object" && (present as object)), ...(more as object) };
  const items = [present ?? []].flat() as Stored[];
  return [...items, ...more.filter((item) => !items.some((known) => same(known, item)))];
}

/** A list without these words, or a map without these keys. */
export function withoutItems(leaf: Leaf, path: string, present: Stored | undefined, words: readonly string[]): Stored {
  const isMap = leaf.param.type.item !== undefined;
  const items = isMap ? Object.entries(present ?? {}) : ([present ?? []].flat() as Stored[]);
  const names = isMap ? Object.keys(present ?? {}) : wordsOf(leaf, path, items);
  const absent = words.findIndex((word) => !names.includes(word));
  if (absent >= 0) {
    const what = leaf.param.settings.secret ? "such item" : JSON.stringify(words[absent]);
    throw new UsageError(`${path} has no ${what}`, { code: "invalid-value" });
  }
  const kept = items.filter((_, index) => !words.includes(names[index] as string));
  return isMap ? Object.fromEntries(kept as [string, Stored][]) : kept;
}
