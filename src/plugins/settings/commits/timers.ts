import { isWithinAny } from "../schema/model.js";
import { type Change, changesValue, ENTRY, type State, same, type Timer } from "./state.js";

// Timers on one path form a stack. Each holds the value that lay below it, so that its end undoes only its own change.

/** What a commit does to the store, before it has a revision. */
export interface Effect {
  /** These may include a value that is set to what it was. That takes it over from a timer. */
  readonly changes: readonly Change[];
  readonly timers: readonly Timer[];
}

/** Deleting a path also deletes what a timer has unset within it, which would otherwise come back. */
export function withTimedDeletions({ values, timers }: State, changes: readonly Change[]): readonly Change[] {
  if (!timers.length) return changes;
  const deleted = new Set(changes.filter(({ to }) => to === undefined).map(({ path }) => path));
  const timed = new Set(timers.flatMap((timer) => timer.changes.map(({ path }) => path)));
  for (const { path } of changes) timed.delete(path);
  const unset = [...timed].filter((path) => !values.has(path) && isWithinAny(path, deleted));
  return [...changes, ...unset.map((path) => ({ path }))];
}

/** Changes that are to stay. No timer may undo them. */
export function withoutPaths(timers: readonly Timer[], changes: readonly Change[]): readonly Timer[] {
  if (!timers.length) return timers;
  const paths = new Set(changes.map(({ path }) => path));
  return withChanges(timers, (timer) => timer.changes.filter(({ path }) => !paths.has(path)));
}

/** Adds a timer. Unconfirmed commits all end with the last of them, and so return to the values before the first. */
export function withTimer(timers: readonly Timer[], timer: Timer): readonly Timer[] {
  if (timer.kind === "unconfirmed") {
    const { ends, owner } = timer;
    const moved = timers.map((one) => (one.kind === "unconfirmed" ? { ...one, ends, owner } : one));
    return withChanges([...moved, timer], ({ changes }) => changes);
  }
  // The same value for another time replaces the time, be that longer or shorter.
  let earlier = timers;
  const changes = timer.changes.map((change) => {
    const top = earlier.findLast((one) => changeOf(one, change.path));
    if (changesValue(change) || same(change.to, ENTRY) || top?.kind !== "temporary") return change;
    earlier = withChanges(earlier, (one) => one.changes.filter(({ path }) => one !== top || path !== change.path));
    return { ...change, from: changeOf(top, change.path)?.from };
  });
  return changes.some(changesValue) ? [...earlier, { ...timer, changes }] : earlier;
}

/** Makes the unconfirmed commits last. */
export function afterConfirming(timers: readonly Timer[]): readonly Timer[] {
  let kept: readonly Timer[] = [];
  for (const timer of timers)
    kept = timer.kind === "unconfirmed" ? withoutPaths(kept, timer.changes) : [...kept, timer];
  return kept;
}

/** Undoes the timers that `isOver` picks. */
export function afterEnding({ values, timers }: State, isOver: (timer: Timer) => boolean): Effect {
  const kept: Timer[] = [];
  /** By path: the value below the timers that are over, and the one that they leave on top. */
  const undone = new Map<string, Change>();
  for (const timer of timers) {
    const changes = timer.changes.map((change) => {
      const under = undone.get(change.path);
      undone.delete(change.path);
      return under && same(under.to, change.from) ? { ...change, from: under.from } : change;
    });
    if (isOver(timer)) for (const change of changes) undone.set(change.path, change);
    else kept.push({ ...timer, changes });
  }
  const changes = [...undone.values()]
    // A value that is no longer the timer's was edited by hand.
    .filter(({ path, to }) => same(values.get(path), to))
    .map(({ path, from, to }) => ({ path, from: to, to: from }));
  return { changes, timers: kept };
}

export function lastUnconfirmed(timers: readonly Timer[]): Timer | undefined {
  return timers.findLast(({ kind }) => kind === "unconfirmed");
}

function changeOf({ changes }: Timer, path: string): Change | undefined {
  return changes.find((change) => change.path === path);
}

/** Gives each timer other changes, and drops those that are left with none. */
function withChanges(timers: readonly Timer[], pick: (timer: Timer) => readonly Change[]): Timer[] {
  return timers.map((timer) => ({ ...timer, changes: pick(timer) })).filter(({ changes }) => changes.length);
}
