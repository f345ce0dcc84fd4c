import { clearTimeout, setTimeout } from "node:timers";
import type { Context } from "../../../core/tree/context.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { Env } from "../../../support/data/io.js";
import { messageOf } from "../../../support/data/message.js";
import { outsideActivities } from "../../../support/process/activity.js";
import { RedisFault } from "../../../support/redis/faults.js";
import type { Proposal } from "../commits/proposal.js";
import type { State } from "../commits/state.js";
import type { PluginState } from "../plugin-state.js";
import { compile, type Section } from "../schema/model.js";
import { openBackend } from "../store/open.js";
import { Store } from "../store/store.js";
import { Notices } from "./notices.js";
import { type Receipt, Replica } from "./replica.js";
import { LiveValues } from "./values.js";

/** The wall clock may be set, or the machine sleep, so no wait is trusted for longer. */
const LONGEST_WAIT_MS = 5000;

/** Opens and closes the store, and lets one piece of work at a time use it. */
export class Coordinator {
  readonly root: Section;
  readonly live: LiveValues;
  private readonly notices: Notices;
  private opening: Promise<Replica> | undefined;
  /** Present while the store is open. */
  replica: Replica | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private queuedSync: Promise<void> | undefined;
  private alarm: NodeJS.Timeout | undefined;

  constructor(readonly plugin: PluginState) {
    this.root = compile(plugin.options.schema);
    this.notices = new Notices(plugin);
    this.live = new LiveValues(plugin, this.root, this.notices.warn, (work) => this.enqueue(work));
  }

  /** Opens the store, unless it is open. A run lends its variables and its stderr. */
  open(ctx?: Context): Promise<Replica> {
    this.opening ??= this.enqueue(async () => {
      this.notices.log = ctx?.log.warn;
      try {
        return await this.start(ctx?.env ?? process.env);
      } catch (error) {
        this.opening = undefined;
        throw error instanceof RedisFault ? new CommandError(error.message, { code: error.code }) : error;
      } finally {
        this.notices.log = undefined;
      }
    });
    return this.opening;
  }

  /** The replica, up to date. But a reader does not queue behind what may hang: a hook, or a store that is in trouble. */
  async read(ctx: Context): Promise<Replica> {
    const replica = await this.open(ctx);
    const mayHang = this.waiting > 0 && (this.live.isInHook || replica.trouble !== undefined);
    if (!mayHang) await this.syncSoon();
    return replica;
  }

  async state(ctx: Context): Promise<State> {
    return (await this.read(ctx)).knownState();
  }

  /** The one way to change settings. Every failure but a mistake in the words begins "Commit failed". */
  async commit(proposal: Proposal, ctx: Context): Promise<Receipt> {
    const replica = await this.open(ctx);
    const committing = this.enqueue(() => replica.commit(proposal));
    // After Ctrl-C, a one-shot run must not end between the store and `apply`.
    ctx.defer(() => committing.catch(() => {}));
    return committing.catch((error) => {
      if (error instanceof UsageError) throw error;
      const code = error instanceof CommandError ? error.code : "store-failed";
      throw new CommandError(`Commit failed: ${messageOf(error)}`, { code });
    });
  }

  close(): Promise<void> {
    this.opening = undefined;
    return this.enqueue(async () => {
      const { replica } = this;
      this.replica = undefined;
      await replica?.close();
    });
  }

  private async start(env: Env): Promise<Replica> {
    const backend = await openBackend(this.plugin, env);
    const replica = new Replica(new Store(backend, this.root, this.notices.warn), this.live, this.notices);
    await replica.start(env);
    this.replica = replica;
    backend.watch(() => this.syncSoon());
    return replica;
  }

  private syncSoon(): Promise<void> {
    this.queuedSync ??= this.enqueue(async () => {
      this.queuedSync = undefined;
      await this.replica?.sync();
    });
    return this.queuedSync;
  }

  /** What `apply` starts, and the timers here, outlast the command that happens to cause them. */
  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    this.waiting++;
    return outsideActivities(() => {
      const done = this.queue.then(work).finally(() => {
        this.waiting--;
        this.setAlarm();
      });
      this.queue = done.catch(() => {});
      return done;
    });
  }

  private setAlarm(): void {
    clearTimeout(this.alarm);
    const due = this.replica?.nextDue() ?? Number.POSITIVE_INFINITY;
    if (due === Number.POSITIVE_INFINITY) return;
    this.alarm = setTimeout(() => this.syncSoon(), Math.max(1, Math.min(due - Date.now(), LONGEST_WAIT_MS))).unref();
  }
}
