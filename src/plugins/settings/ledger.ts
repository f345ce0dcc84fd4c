import { decodeState, encodeState, withinLimits } from "./format.js";
import type { Section } from "./model.js";
import { type Commit, changed, EMPTY, isReal, type State } from "./state.js";
import { MOST_BYTES, type Store, TOO_LARGE } from "./stores/store.js";
import type { Effect } from "./timers.js";

/** What a commit says of itself. */
export type Note = Omit<Commit, "revision" | "time" | "changes">;

/** A store, and the state that it held when it was last read or written. */
export class Ledger {
  state: State = EMPTY;
  /** What the store held then. */
  private held: Buffer | undefined;
  /** Why that could not be understood. */
  private fault: unknown;

  constructor(
    readonly store: Store,
    private readonly root: Section,
    private readonly warn: (message: string) => void,
  ) {}

  /** Reads the store. If that fails, the state stays as it was. */
  async refresh(): Promise<void> {
    const { store, held, state } = this;
    const bytes = await store.read();
    if (bytes && held ? bytes.equals(held) : bytes === held) {
      if (this.fault) throw this.fault;
      return;
    }
    let found: State | undefined;
    try {
      found = bytes && (await decodeState(bytes, store.name, this.root, this.warn));
    } catch (error) {
      [this.held, this.fault] = [bytes, error];
      throw error;
    }
    if (store.mayForget && (found?.revision ?? 0) < state.revision) return this.restore(bytes);
    // Some editors remove a file, or empty it, on their way to saving it. So that alone changes no value.
    [this.held, this.fault, this.state] = [bytes, undefined, found ?? state];
  }

  /** The state that a commit would lead to. */
  after({ changes, timers }: Effect, note: Note): State {
    const { state } = this;
    const real = changes.filter(isReal);
    const revision = state.revision + 1;
    const commit = { revision, time: new Date().toISOString(), ...note, changes: real };
    const values = real.length ? changed(state.values, real) : state.values;
    return { revision, values, timers, history: withinLimits([...state.history, commit]) };
  }

  /** Stores what `after` gave. False means that another process came first. */
  async write(next: State): Promise<boolean> {
    const bytes = encodeState(next, this.state.values, next.history.at(-1)?.changes ?? []);
    if (bytes.length > MOST_BYTES) throw new Error(`the store would be ${TOO_LARGE}`);
    if (!(await this.store.swap(this.held, bytes))) return false;
    [this.held, this.state] = [bytes, next];
    return true;
  }

  /** A Redis that restarts may come back empty, or behind. Following it would take every replica back too. */
  private async restore(found: Buffer | undefined): Promise<void> {
    const { store, state } = this;
    const bytes = encodeState(state, state.values, []);
    if (!(await store.swap(found, bytes))) return this.refresh();
    [this.held, this.fault] = [bytes, undefined];
    this.warn(`${store.name} had lost commits, and has been given them again`);
  }
}
