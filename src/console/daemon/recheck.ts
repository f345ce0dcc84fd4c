import { outsideActivities } from "../../support/process/activity.js";
import { inTurn } from "../../support/process/turns.js";
import type { Identity, Source } from "./access.js";
import { Doubt } from "./accounts.js";
import type { Faults } from "./faults.js";
import type { Account } from "./options.js";
import { isLive, tokensOf } from "./tokens.js";

const INTERVAL_MS = 500;
const PATIENCE_MS = 5000;

/** Hears who someone now is. Undefined means that they may no longer be here. */
type OnChange = (now: Identity | undefined) => void;

/** Those who are found by one look, such as the sessions of one user. */
interface Watch {
  readonly listeners: Map<OnChange, Source>;
  /** The account as they last heard of it. */
  heard?: string | undefined;
  isLooking: boolean;
}

/** Checks again that those who have logged in may still be here, and in which role. */
export class Rechecker {
  private readonly watches = new Map<unknown, Watch>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly faults: Faults) {}

  /** Who someone is now. It rejects if that cannot be told. */
  async check(source: Source): Promise<Identity | undefined> {
    const found = await this.lookUp(source);
    return found && source.identify(found);
  }

  /** Looks twice a second, until the returned function is called. `onChange` may also hear of no change. */
  watch({ source }: Identity, onChange: OnChange): () => void {
    if (!source) return () => {};
    const watch: Watch = this.watches.get(source.id) ?? { listeners: new Map(), isLooking: false };
    this.watches.set(source.id, watch);
    watch.listeners.set(onChange, source);
    // The account may have changed while this one was logging in.
    watch.heard = undefined;
    this.timer ??= outsideActivities(() => setInterval(() => this.poll(), INTERVAL_MS).unref());
    return () => {
      if (watch.listeners.delete(onChange) && !watch.listeners.size) this.watches.delete(source.id);
    };
  }

  private poll(): void {
    for (const watch of this.watches.values()) if (!watch.isLooking) inTurn(() => void this.look(watch));
    if (this.watches.size) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async look(watch: Watch): Promise<void> {
    const [source] = watch.listeners.values();
    if (!source || watch.isLooking) return;
    watch.isLooking = true;
    try {
      const found = await this.lookUp(source);
      const tokens = found && tokensOf(found).map((token) => isLive(token) && token.hash);
      const state = JSON.stringify(found ? [found.role, found.enableRole, found.password, found.keys, tokens] : null);
      if (state === watch.heard) return;
      watch.heard = state;
      for (const [onChange, own] of watch.listeners) {
        const tell = (): unknown => watch.listeners.has(onChange) && onChange(found && own.identify(found));
        inTurn(() => this.faults.asService(tell));
      }
    } catch {
      // A directory that is down ends no session. Each command is refused meanwhile, and that is reported.
    } finally {
      watch.isLooking = false;
    }
  }

  /** A doubtful account is no account. */
  private lookUp(source: Source): Promise<Account | undefined> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`no answer in ${PATIENCE_MS / 1000}s`)), PATIENCE_MS).unref();
      source
        .lookUp()
        .then(resolve, (error) => {
          if (!(error instanceof Doubt)) return reject(error);
          this.faults.report(error, { what: "a user's sessions were ended because of an error" });
          resolve(undefined);
        })
        .finally(() => clearTimeout(timer));
    });
  }
}
