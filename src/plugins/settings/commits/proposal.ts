import type { Session } from "../../../core/tree/session.js";
import type { Note } from "../store/store.js";
import { type Change, type Commit, changesValue, type State, same, type Timer } from "./state.js";
import {
  afterConfirming,
  type Effect,
  lastUnconfirmed,
  withoutPaths,
  withTimedDeletions,
  withTimer,
} from "./timers.js";

/** What an operator asks to be committed. */
export interface Proposal {
  readonly user: string;
  readonly session?: Session | undefined;
  readonly comment?: string | undefined;
  /** The changes to a state. It is asked again if another process commits first, and throws at a conflict. */
  readonly changes: (state: State) => readonly Change[];
  /** Has them undone after so many milliseconds. */
  readonly timer?: { readonly kind: Timer["kind"]; readonly length: number } | undefined;
  /** Lets it confirm what is unconfirmed. */
  readonly mayConfirm?: boolean;
  /** Stops after `check`. */
  readonly isCheckOnly?: boolean;
}

/** What a proposal does to a state, or undefined if that is nothing. `owner` is this process. */
export function effectOf(proposal: Proposal, state: State, owner: string): { effect: Effect; note: Note } | undefined {
  const { user, comment, timer, mayConfirm } = proposal;
  const changes = withTimedDeletions(state, proposal.changes(state));
  const isChanging = changes.some(changesValue);
  const pending = lastUnconfirmed(state.timers);
  // Someone who commits other work has not judged the unconfirmed change. A commit of nothing can mean only that.
  const confirms = Boolean(mayConfirm && !timer && pending && (pending.user === user || !isChanging));

  let timers = withoutPaths(confirms ? afterConfirming(state.timers) : state.timers, changes);
  if (timer) {
    const { kind, length } = timer;
    const ends = new Date(Date.now() + length).toISOString();
    timers = withTimer(state.timers, { kind, ends, user, owner: kind === "unconfirmed" ? owner : undefined, changes });
  }
  if (!isChanging && same(timers, state.timers)) return undefined;
  return { effect: { changes, timers }, note: { user, comment, confirms: confirms || undefined } };
}

/** Takes back the last commit of `failed`, which followed `earlier`. Others may have committed since. */
export function cancellation(state: State, failed: State, earlier: State): Effect {
  const changes = (failed.history.at(-1) as Commit).changes
    .filter(({ path, to }) => same(state.values.get(path), to))
    .map(({ path, from, to }) => ({ path, from: to, to: from }));
  if (state.revision === failed.revision) return { changes, timers: earlier.timers };
  const paths = new Set(changes.map(({ path }) => path));
  const revived = earlier.timers
    .map((timer) => ({ ...timer, changes: timer.changes.filter(({ path }) => paths.has(path)) }))
    .filter((timer) => timer.changes.length);
  return { changes, timers: [...revived, ...withoutPaths(state.timers, changes)] };
}
