import { applyChanges } from "../commits/overlay.js";
import { type Commit, changesValue, EMPTY, type State } from "../commits/state.js";
import type { Effect } from "../commits/timers.js";
import type { Section } from "../schema/model.js";
import { type Backend, MOST_BYTES, TOO_LARGE } from "./backend.js";
import { decodeState, encodeState, withinLimits } from "./format.js";

/** What a commit says of itself. */
export type Note = Omit<Commit, "revision" | "time" | "changes">;

/** A store, and the state that it held when it was last read or written. */
export class Store {
  state: State = EMPTY;
  /** Until it is true, the state is empty only for want of a better one. */
  hasBeenRead = false;
  /** What the store held then. */
  private held: Buffer | undefined;
  /** Why that could not be understood. */
  private fault: unknown;

  constructor(
    readonly backend: Backend,
    private readonly root: Section,
    private readonly warn: (message: string) => void,
  ) {}

  /** Reads the store. If that fails, the state stays as it was. */
  async refresh(): Promise<void> {
    const { backend, held, state } = this;
    const bytes = await backend.read();
    if (bytes && held ? bytes.equals(held) : bytes === held) {
      if (this.fault) throw this.fault;
      this.hasBeenRead = true;
      return;
    }
    let found: State | undefined;
    try {
      found = bytes && (await decodeState(bytes, backend.name, this.root, this.warn));
    } catch (error) {
      [this.held, this.fault] = [bytes, error];
      throw error;
    }
    if (backend.mayForget && (found?.revision ?? 0) < state.revision) return this.restore(bytes);
    if (bytes && !found && !this.hasBeenRead) this.warn(`${backend.name} is empty, so the starting values are in use`);
    // Some editors remove a file, or empty it, on their way to saving it. So that alone changes no value.
    [this.held, this.fault, this.state, this.hasBeenRead] = [bytes, undefined, found ?? state, true];
  }

  /** The state that a commit would lead to. */
  after({ changes, timers }: Effect, note: Note): State {
    const { state } = this;
    const real = changes.filter(changesValue);
    const revision = state.revision + 1;
    const commit = { revision, time: new Date().toISOString(), ...note, changes: real };
    const values = real.length ? applyChanges(state.values, real) : state.values;
    return { revision, values, timers, history: withinLimits([...state.history, commit]) };
  }

  /** Stores what `after` gave. False means that another process came first. */
  async write(next: State): Promise<boolean> {
    const bytes = encodeState(next, this.state.values, next.history.at(-1)?.changes ?? []);
    if (bytes.length > MOST_BYTES) throw new Error(`the store would be ${TOO_LARGE}`);
    if (!(await this.backend.swap(this.held, bytes))) return false;
    [this.held, this.state] = [bytes, next];
    return true;
  }

  /** A Redis that restarts may come back empty, or behind. Following it would take every replica back too. */
  private async restore(found: Buffer | undefined): Promise<void> {
    const { backend, state } = this;
    const bytes = encodeState(state, state.values, []);
    if (!(await backend.swap(found, bytes))) return this.refresh();
    [this.held, this.fault] = [bytes, undefined];
    this.warn(`${backend.name} had lost commits, and has been given them again`);
  }
}
