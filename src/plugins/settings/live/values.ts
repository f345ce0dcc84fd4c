import { clearTimeout, setTimeout } from "node:timers";
import { errorData } from "../../../core/run/report.js";
import type { Env } from "../../../support/data/io.js";
import { messageOf } from "../../../support/data/message.js";
import { type Change, differences, EMPTY, type Stored, type StoredValues } from "../commits/state.js";
import type { PluginState } from "../plugin-state.js";
import { scrubbed } from "../schema/masking.js";
import { below, type Leaf, type Part, type Section } from "../schema/model.js";
import { type Snapshot, snapshotAfter } from "../schema/snapshot.js";
import { storedInEnv } from "../schema/stored.js";

const MOST_TOLD = 10;

/** `apply` failed on new values, and then on the earlier ones. */
export class FailedTwice extends Error {}

/** The values that this process runs with, and all that calls the program's own code. */
export class LiveValues {
  snapshot: Snapshot;
  /** Whether `check` or `apply` is being waited for. */
  isInHook = false;
  readonly envValues = new Map<Leaf, Stored>();

  /** `enqueue` runs work when no commit is under way. */
  constructor(
    private readonly plugin: PluginState,
    private readonly root: Section,
    private readonly warn: (message: string) => void,
    private readonly enqueue: (work: () => Promise<unknown>) => unknown,
  ) {
    this.snapshot = { stored: EMPTY.values, values: plugin.defaults, problems: new Map() };
  }

  /** Takes the first values. There are none to go back to, so whatever is wrong with them is only told. */
  async start(stored: StoredValues, env: Env): Promise<void> {
    const previous = this.snapshot.values;
    this.envValues.clear();
    this.readVariables(this.root, "", env);
    const changes = differences(EMPTY.values, stored);
    const next = snapshotAfter(this.root, this.envValues, undefined, stored, changes);
    if (!changes.length && !this.envValues.size && previous === this.plugin.defaults)
      return this.publish({ ...next, values: previous });
    await this.check(next).catch((error) => this.warn(`${error.message}. The stored values are in use all the same`));
    await this.call("apply", next, (signal) =>
      this.plugin.options.apply?.(next.values as never, previous as never, signal),
    ).catch((error) => this.warn(`${error.message}. The stored values are in use all the same`));
    this.publish(next);
  }

  /** What code would see of other stored values. Give `changes` if those lead there from the present ones. */
  prepare(stored: StoredValues, changes: readonly Change[] = differences(this.snapshot.stored, stored)): Snapshot {
    return snapshotAfter(this.root, this.envValues, this.snapshot, stored, changes);
  }

  async check(next: Snapshot): Promise<void> {
    const { check } = this.plugin.options;
    if (check) await this.call("check", next, (signal) => check(next.values as never, signal));
  }

  /** Puts values into effect. If that fails the present ones are applied again, and it rejects. */
  async adopt(next: Snapshot): Promise<void> {
    const { apply } = this.plugin.options;
    const { values } = this.snapshot;
    const applyAgain = (): Promise<boolean> =>
      this.call("apply", next, (signal) => apply?.(this.snapshot.values as never, next.values as never, signal)).then(
        () => true,
        (error) => {
          this.warn(`the earlier values could not be put back either: ${error.message}`);
          return false;
        },
      );
    if (apply && next.values !== values) {
      // One that hung may yet finish, and leave the refused values in effect.
      const onLate = (): unknown => this.enqueue(applyAgain);
      await this.call("apply", next, (signal) => apply(next.values as never, values as never, signal), onLate).catch(
        async (error) => {
          throw (await applyAgain()) ? error : new FailedTwice(error.message, { cause: error });
        },
      );
    }
    this.publish(next);
  }

  private publish(next: Snapshot): void {
    const previous = this.snapshot;
    this.snapshot = next;
    this.tellProblems(next, previous);
    if (next.values === previous.values) return;
    this.plugin.publish(next.values);
    for (const listener of [...this.plugin.listeners]) {
      const notify = async (): Promise<unknown> => listener(next.values, previous.values);
      notify().catch((error) => this.warn(`a subscriber failed: ${this.describe(error, next)}`));
    }
  }

  private tellProblems({ problems }: Snapshot, previous: Snapshot): void {
    const fresh = [...problems].filter(([path, { message }]) => previous.problems.get(path)?.message !== message);
    for (const [, { kind, message }] of fresh.slice(0, MOST_TOLD))
      this.warn(kind === "missing" ? message : `a stored value is kept, but not used: ${message}`);
    if (fresh.length > MOST_TOLD)
      this.warn(`${fresh.length - MOST_TOLD} more values have problems; "settings show" lists them`);
  }

  /** Waits for a hook, up to the time limit. `onLate` hears when one that ran past it has ended. */
  private call(
    hook: "check" | "apply",
    next: Snapshot,
    start: (signal: AbortSignal) => unknown,
    onLate?: () => unknown,
  ): Promise<void> {
    const { timeout } = this.plugin.options;
    const controller = new AbortController();
    this.isInHook = true;
    return new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => {
        const error = new Error(`${hook} did not finish in ${timeout / 1000}s`);
        reject(error);
        controller.abort(error);
      }, timeout);
      const lead = hook === "check" ? "check refused the values" : "apply failed";
      (async () => start(controller.signal))()
        .then(
          () => resolve(),
          (error) => reject(new Error(`${lead}: ${this.describe(error, next)}`)),
        )
        .finally(() => {
          clearTimeout(timer);
          if (controller.signal.aborted) onLate?.();
        });
    }).finally(() => {
      this.isInHook = false;
    });
  }

  private describe(error: unknown, next: Snapshot): string {
    const fromEnv = [...this.envValues]
      .filter(([leaf]) => leaf.param.settings.secret)
      .map(([, value]) => ["", value] as const);
    return scrubbed(this.root, errorData(error).message, [...this.snapshot.stored, ...next.stored, ...fromEnv]);
  }

  private readVariables(part: Part, path: string, env: Env): void {
    if (part.kind === "entries") this.readVariables(part.entry, `${path} <name>`, env);
    else if (part.kind === "section")
      for (const one of part.parts.values()) this.readVariables(one, below(path, one.name), env);
    else {
      try {
        const stored = storedInEnv(part, path, env);
        if (stored !== undefined) this.envValues.set(part, stored);
      } catch (error) {
        this.warn(`a variable is not used: ${messageOf(error)}`);
      }
    }
  }
}
