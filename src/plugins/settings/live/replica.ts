import { CommandError } from "../../../core/tree/errors.js";
import type { Env } from "../../../support/data/io.js";
import { messageOf } from "../../../support/data/message.js";
import { RedisFault } from "../../../support/redis/faults.js";
import { applyChanges } from "../commits/overlay.js";
import { cancellation, effectOf, type Proposal } from "../commits/proposal.js";
import type { Commit, State, StoredValues, Timer } from "../commits/state.js";
import { afterEnding, lastUnconfirmed } from "../commits/timers.js";
import type { Snapshot } from "../schema/snapshot.js";
import type { Store } from "../store/store.js";
import { Follower } from "./follower.js";
import { listPaths, type Notices } from "./notices.js";
import { FailedTwice, type LiveValues } from "./values.js";

/** How often a commit starts again because another process came first. */
const ATTEMPTS = 100;
const RETRY_MS = 1000;

export interface Receipt {
  /** Undefined if there was nothing to commit. */
  readonly commit: Commit | undefined;
  readonly state: State;
}

/** One process's part in an open store: its commits, its timers, and keeping up. Its methods run one at a time. */
export class Replica {
  readonly follower: Follower;
  /** Why the store cannot be used just now. */
  trouble: string | undefined;
  private retryAt = 0;
  /** A commit whose `apply` failed here, until the store has taken it back. */
  private failed: { readonly state: State; readonly earlier: State; readonly reason: string } | undefined;
  /** The owner of unconfirmed commits that is known to have ended. Undefined until that has been looked into. */
  private endedOwner: string | undefined;

  constructor(
    readonly store: Store,
    private readonly live: LiveValues,
    private readonly notices: Notices,
  ) {
    this.follower = new Follower(store, live, notices);
  }

  /** What ended while no process ran is undone first, so that it is never applied. */
  async start(env: Env): Promise<void> {
    try {
      await this.refresh();
      await this.endTimers(false);
    } catch (error) {
      // A wrong URL or a missing package will not mend itself.
      if (error instanceof RedisFault && error.code !== "redis-down") throw error;
      this.noteTrouble(error, this.store.hasBeenRead ? "" : "The starting values are in use, and commits are refused");
    }
    await this.live.start(this.withoutEnded(), env);
    if (this.store.hasBeenRead) this.follower.caughtUp();
  }

  /** Catches up with the store, and carries out the timers that are due. It never rejects. */
  async sync(): Promise<void> {
    try {
      await this.catchUp();
      if (this.trouble) this.notices.tell("the store of the settings works again");
      this.trouble = undefined;
    } catch (error) {
      this.noteTrouble(error, "This process keeps its values, and will try again");
      // The unconfirmed change may be the very thing that cut the way to the store.
      if (!this.failed && this.store.state.timers.some(this.isOver) && !(error instanceof CommandError))
        await this.follower.take(this.withoutEnded());
    }
  }

  /** Types, then `check`, then the store, then `apply`. */
  async commit(proposal: Proposal): Promise<Receipt> {
    const { store, live } = this;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      // A timer that `check` holds back must not block the commit that would free it.
      await this.catchUp().catch((error) => (error instanceof CommandError ? undefined : Promise.reject(error)));
      const earlier = store.state;
      const planned = effectOf(proposal, earlier, store.backend.self);
      if (!planned) return { commit: undefined, state: earlier };
      const state = store.after(planned.effect, planned.note);
      const commit = state.history.at(-1) as Commit;
      const next = live.prepare(state.values, live.snapshot.stored === earlier.values ? commit.changes : undefined);
      refuseProblems(next, live.snapshot, commit);
      if (commit.changes.length) await this.check(next);
      if (proposal.isCheckOnly) return { commit, state };
      if (!(await store.write(state))) continue;

      await live
        .adopt(next)
        .catch((error) => this.fail({ state, earlier, reason: messageOf(error) }, error instanceof FailedTwice));
      this.follower.caughtUp();
      this.notices.announce(commit, proposal.session);
      return { commit, state };
    }
    throw new Error("other processes keep committing first. Try again");
  }

  /** What the store holds, or last held. One that has never been read throws, or it would pass for an empty one. */
  knownState(): State {
    if (this.store.hasBeenRead) return this.store.state;
    throw new CommandError(`the stored settings are not known: ${this.trouble}`, { code: "store-failed" });
  }

  /** When `sync` next has work, unless the store changes. */
  nextDue(): number {
    if (this.trouble) return this.retryAt;
    const ends = this.store.state.timers.map((timer) => Date.parse(timer.ends));
    return Math.min(...ends, this.follower.behind?.retryAt ?? Number.POSITIVE_INFINITY);
  }

  /** Nobody can confirm a commit on a process that has stopped, and its successor may never learn that it has. */
  async close(): Promise<void> {
    const { backend, state } = this.store;
    this.endedOwner = backend.self;
    if (lastUnconfirmed(state.timers)?.owner === backend.self)
      await this.endTimers(false).catch((error) => this.notices.warn(messageOf(error)));
    backend.close();
  }

  private async catchUp(): Promise<void> {
    await this.refresh();
    await this.cancelFailed();
    try {
      await this.endTimers(true);
    } finally {
      await this.follower.follow();
    }
  }

  private async refresh(): Promise<void> {
    const { store } = this;
    await store.refresh();
    if (this.endedOwner !== undefined) return;
    const owner = lastUnconfirmed(store.state.timers)?.owner;
    this.endedOwner = owner && !(await store.backend.isRunning(owner)) ? owner : "";
  }

  private async check(next: Snapshot): Promise<void> {
    await this.live.check(next).catch((error) => {
      throw new CommandError(messageOf(error), { code: "check-failed" });
    });
  }

  private async fail(failed: NonNullable<Replica["failed"]>, hasFailedTwice: boolean): Promise<never> {
    this.failed = failed;
    await this.sync();
    const owed = this.failed ? `, but the store still holds the new ones: ${this.trouble}` : "";
    const doubt = hasFailedTwice ? ". Applying the earlier values failed too, so they may not be in effect" : "";
    throw new CommandError(`${failed.reason}. The earlier values are back${owed}${doubt}`, { code: "apply-failed" });
  }

  private async cancelFailed(): Promise<void> {
    const { store } = this;
    while (this.failed) {
      const { state, earlier, reason } = this.failed;
      const { user } = state.history.at(-1) as Commit;
      const next = store.after(cancellation(store.state, state, earlier), { user, reason, cancels: state.revision });
      if (await store.write(next)) this.failed = undefined;
      else await store.refresh();
    }
  }

  /** Every process tries this at the same moment. One write succeeds, and the others then find nothing due. */
  private async endTimers(isChecked: boolean): Promise<void> {
    const { store, live } = this;
    for (;;) {
      const over = store.state.timers.filter(this.isOver);
      // The way back from an unconfirmed commit is never put to `check`, which that commit may have broken.
      const timer = lastUnconfirmed(over) ?? over[0];
      if (!timer) return;
      const effect = afterEnding(store.state, (one) => over.includes(one) && one.kind === timer.kind);
      const reason = reasonFor(timer);
      const next = store.after(effect, { user: timer.user, reason });
      if (isChecked && timer.kind === "temporary") {
        await this.check(live.prepare(next.values)).catch(({ message, code }) => {
          throw new CommandError(`cannot end the change to ${listPaths(effect.changes)}: ${message}`, { code });
        });
      }
      if (!(await store.write(next))) await store.refresh();
      else if (timer.kind === "unconfirmed")
        this.notices.record(`rolled back ${listPaths(effect.changes)} (${reason})`);
    }
  }

  private readonly isOver = ({ ends, owner }: Timer): boolean =>
    Date.parse(ends) <= Date.now() || owner === this.endedOwner;

  private withoutEnded(): StoredValues {
    const { state } = this.store;
    const { changes } = afterEnding(state, this.isOver);
    return changes.length ? applyChanges(state.values, changes) : state.values;
  }

  private noteTrouble(error: unknown, outcome: string): void {
    const message = messageOf(error);
    if (message !== this.trouble) this.notices.warn(outcome ? `${message}. ${outcome}` : message);
    [this.trouble, this.retryAt] = [message, Date.now() + RETRY_MS];
  }
}

function reasonFor({ kind, ends }: Timer): string {
  if (kind === "temporary") return "its time was up";
  return Date.parse(ends) <= Date.now() ? "not confirmed in time" : "not confirmed before its process ended";
}

/** Refuses what a commit makes wrong. What was wrong before does not block it. */
function refuseProblems({ problems }: Snapshot, present: Snapshot, { changes }: Commit): void {
  const paths = new Set(changes.map(({ path }) => path));
  for (const [path, { kind, message }] of problems) {
    if (kind !== "unknown" && (paths.has(path) || !present.problems.has(path)))
      throw new CommandError(message, { code: "invalid-value" });
  }
}
