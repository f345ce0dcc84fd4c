import { CommandError } from "../../../core/tree/errors.js";
import { isWithinAny } from "../schema/model.js";
import type { Edit } from "./edits.js";
import { applyChanges } from "./overlay.js";
import { type Change, changesValue, ENTRY, type State, type StoredValues, same, shortTime } from "./state.js";

/** One session's uncommitted changes. They lie over the stored values, so what others commit shows through. */
export class Candidate {
  /** By path. `from` is the stored value at the time of the edit. */
  private readonly edits = new Map<string, Change>();

  view({ values }: State): StoredValues {
    return this.edits.size ? applyChanges(values, this.edits.values()) : values;
  }

  /** Editing a path again takes note of what has been committed to it since, which settles a conflict. */
  edit(state: State, edit: Edit): void {
    for (const { path, to } of edit(this.view(state))) this.edits.set(path, { path, from: state.values.get(path), to });
  }

  /** What a commit would change. */
  changes({ values }: State): Change[] {
    return [...this.edits.values()].map(({ path, to }) => ({ path, from: values.get(path), to }));
  }

  isModified(state: State): boolean {
    return this.changes(state).some(changesValue);
  }

  /** The changes, unless someone has committed to one of their paths first. */
  merge(state: State): Change[] {
    const { values } = state;
    const emptied = new Set<string>();
    for (const { path, from, to } of this.edits.values()) {
      const now = values.get(path);
      if (!same(now, from) && !same(now, to)) throw conflict(state, path);
      if (to === undefined && same(from, ENTRY)) emptied.add(path);
    }
    for (const [path] of emptied.size ? values : []) {
      if (!this.edits.has(path) && isWithinAny(path, emptied)) throw conflict(state, path);
    }
    return this.changes(state);
  }

  discard(): void {
    this.edits.clear();
  }
}

function conflict({ history }: State, path: string): CommandError {
  const commit = history.findLast(({ changes }) => changes.some((change) => change.path === path));
  const who = !commit ? "in the store" : commit.reason ? `by a rollback (${commit.reason})` : `by ${commit.user}`;
  const advice = 'Set or delete it again to overrule that, or "discard"';
  return new CommandError(`${path} was changed ${who}${commit ? ` at ${shortTime(commit.time)}` : ""}. ${advice}`, {
    code: "conflict",
  });
}
