import { AsyncLocalStorage, createHook } from "node:async_hooks";
import type { Input } from "../../core/tree/context.js";
import type { GuestOutput } from "./output.js";

/** One run of a program that believes that the process is its own. */
export interface Guest {
  readonly stdin: () => Input;
  readonly stdout: GuestOutput;
  readonly stderr: GuestOutput;
  /** Its values of the properties that were given to `keepPerRun`. */
  readonly copies: Map<PropertyDescriptor, unknown>;
  /** Ends the run. */
  readonly exit: (code: number) => void;
  hasExited: boolean;
  /** Whether its command has ended, in any way. Work that it left behind may still go on. */
  hasEnded: boolean;
}

// Before Node 24, an enabled storage slows every promise in the process. But it is all that tells a leftover's exit from
// the host's, so it is turned off only when no guest has work left.
const IS_STORAGE_FREE = Number.parseInt(process.versions.node, 10) >= 24;
const CHECK_MS = 1000;
// Counting work slows promises even more, so it stops for what is likely to stay, such as a pool of connections.
const COUNT_FOR_MS = 30_000;

const storage = new AsyncLocalStorage<Guest | undefined>();
/** The guests' timers, sockets, requests and unsettled promises, by async id. */
const work = new Map<number, WeakRef<Guest>>();
/** The guests whose work is no longer counted. Each piece holds its guest, so one that is collected has none left. */
const uncounted = new Set<WeakRef<Guest>>();
const references = new WeakMap<Guest, WeakRef<Guest>>();
const counter = createHook({
  init(id) {
    const reference = references.get(storage.getStore() as Guest);
    if (reference) work.set(id, reference);
  },
  promiseResolve: (id) => void work.delete(id),
  destroy: (id) => void work.delete(id),
});
let running = 0;
let nextCheck: NodeJS.Timeout | undefined;

export function currentGuest(): Guest | undefined {
  return storage.getStore();
}

/** Calls `action`, and all that it starts, as a guest or as the host. */
export function asGuest<T>(guest: Guest | undefined, action: () => T): T {
  return storage.run(guest, action);
}

/** Keeps guests known until this one's command has ended, which the returned function says, and its work is done. */
export function admit(guest: Guest): () => void {
  if (IS_STORAGE_FREE) return () => {};
  running++;
  clearTimeout(nextCheck);
  references.set(guest, new WeakRef(guest));
  counter.enable();
  return () => {
    if (--running === 0) asGuest(undefined, () => checkLater(0));
  };
}

/** From here on, all code is the host's. */
export function forgetGuests(): void {
  storage.disable();
}

function checkLater(idleMs: number): void {
  nextCheck = setTimeout(check, CHECK_MS, idleMs + CHECK_MS).unref();
}

function check(idleMs: number): void {
  if (!work.size || idleMs >= COUNT_FOR_MS) {
    counter.disable();
    for (const reference of work.values()) uncounted.add(reference);
    work.clear();
  }
  for (const reference of uncounted) if (!reference.deref()) uncounted.delete(reference);
  if (work.size || uncounted.size) checkLater(idleMs);
  else forgetGuests();
}
