import { messageOf } from "../../../support/data/message.js";
import { differences, type State, type StoredValues, valuesBefore } from "../commits/state.js";
import type { Store } from "../store/store.js";
import { listPaths, type Notices } from "./notices.js";
import type { LiveValues } from "./values.js";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 60_000;

/** Brings this process to what the store holds, when that has changed by any way but a commit of its own. */
export class Follower {
  /** The last state that was followed. Undefined until the store has been read. */
  private seen: State | undefined;
  /** Present while values are waiting, because `check` or `apply` would not take them. */
  behind:
    | { readonly values: StoredValues; readonly reason: string; readonly delay: number; readonly retryAt: number }
    | undefined;
  /** Whether the values have been edited by hand, and no `check` has passed them since. */
  private isUnchecked = false;

  constructor(
    private readonly store: Store,
    private readonly live: LiveValues,
    private readonly notices: Notices,
  ) {}

  /** Notes that the process runs with the store's present state. */
  caughtUp(): void {
    [this.seen, this.behind, this.isUnchecked] = [this.store.state, undefined, false];
  }

  /** Takes each new commit in turn, as far as the history reaches. It never rejects. */
  async follow(): Promise<void> {
    const {
      seen,
      behind,
      store: { state },
    } = this;
    if (state === seen) return behind && behind.retryAt <= Date.now() ? this.take(behind.values) : undefined;
    this.seen = state;
    if (!seen) return this.take(state.values);

    const fresh = state.history.filter(({ revision }) => revision > seen.revision);
    const cancelled = new Set(fresh.map(({ cancels }) => cancels));
    for (const [index, commit] of fresh.entries()) {
      const later = fresh.slice(index + 1);
      // What has already been taken back is not worth trying.
      if (cancelled.has(commit.revision)) continue;
      if (!later.length) await this.take(state.values);
      else if (!later.some(({ cancels }) => cancels !== undefined && cancels < commit.revision))
        await this.take(valuesBefore(state.values, later));
      this.notices.announce(commit);
    }
    if (fresh.length) return;
    const edits = differences(seen.values, state.values);
    this.isUnchecked ||= edits.length > 0;
    await this.take(state.values);
    if (edits.length) this.notices.tell(`settings edited in the store: ${listPaths(edits)}`);
  }

  /** Runs with these values, or else says why not and tries again later. It never rejects. */
  async take(values: StoredValues): Promise<void> {
    const { live, behind } = this;
    try {
      const next = live.prepare(values);
      if (this.isUnchecked) await live.check(next);
      await live.adopt(next);
      [this.behind, this.isUnchecked] = [undefined, false];
      if (behind) this.notices.tell("the stored settings are in effect again");
    } catch (error) {
      const reason = messageOf(error);
      const delay = behind ? Math.min(behind.delay * 2, LAST_RETRY_MS) : FIRST_RETRY_MS;
      this.behind = { values, reason, delay, retryAt: Date.now() + delay };
      if (reason !== behind?.reason) this.notices.warn(`${reason}. This process keeps its values, and will try again`);
    }
  }
}
