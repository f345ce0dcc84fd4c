import { AsyncLocalStorage, createHook } from "node:async_hooks";
import type { Input } from "../../support/data/io.js";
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
// A hook for "destroy" slows promises most of all. Work that lasts longer than this is left to the garbage collector.
const PROMPT_MS = 5000;

const storage = new AsyncLocalStorage<Guest | undefined>();
/** The guests' timers, sockets, requests and unsettled promises, by async id. */
const work = new Set<number>();
const finish = (id: number): void => void work.delete(id);
const collected = new FinalizationRegistry(finish);
const onStart = createHook({
  init(id, type, _trigger, resource) {
    // An open file calls nothing back, and each request on it is counted by itself.
    if (!storage.getStore() || type === "FILEHANDLE") return;
    work.add(id);
    collected.register(resource, id);
  },
  promiseResolve: finish,
});
const onDestroy = createHook({ destroy: finish });
let running = 0;
let nextCheck: NodeJS.Timeout | undefined;

export function currentGuest(): Guest | undefined {
  return storage.getStore();
}

/** Calls `action`, and all that it starts, as a guest or as the host. */
export function asGuest<T>(guest: Guest | undefined, action: () => T): T {
  return storage.run(guest, action);
}

/** Keeps guests known until a new one's command has ended, which the returned function says, and its work is done. */
export function admitGuest(): () => void {
  if (IS_STORAGE_FREE) return () => {};
  running++;
  clearTimeout(nextCheck);
  onStart.enable();
  onDestroy.enable();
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
  if (work.size && idleMs < PROMPT_MS) return void checkLater(idleMs);
  onDestroy.disable();
  onStart.disable();
  if (!work.size) return void forgetGuests();
  // Node goes on tracking the end of each promise until some hook is enabled anew.
  onStart.enable();
  checkLater(idleMs);
}
