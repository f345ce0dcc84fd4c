import type { AsyncHook, AsyncLocalStorage } from "node:async_hooks";

const SWEEP_MS = 200;
/** What calls back once, and is then over. */
const ONE_CALL =
  /^(TickObject|Microtask|FSREQ\w+|FILEHANDLECLOSEREQ|GET\w+REQWRAP|\w+CONNECTWRAP|WRITEWRAP|SHUTDOWNWRAP)$/;
/** What never calls back: each operation on it is a request of its own. */
const NO_CALL = /^(FILE|DIR)HANDLE$/;

/** A promise, a timer, a request or a handle that was made within a store, and would run code within it. */
interface Leftover {
  readonly type: string;
  resource: object;
}

/**
 * An AsyncLocalStorage that is enabled only while it is needed. Before Node 24 an enabled one makes every await of the
 * process three times dearer. The end of the work is too early to disable it: a timer that a dry run left behind would
 * write, and one that a mounted program left would end the host. So it follows all that is made within a store, until
 * none of it can run any more.
 *
 * That is done in `run`, so it holds for any copy of this package that shares the storage, an older one included.
 */
export function createStorage<T>(): AsyncLocalStorage<T> {
  const { AsyncLocalStorage, createHook } = process.getBuiltinModule("node:async_hooks");
  const storage = new AsyncLocalStorage<T>();
  // One that has no such state costs nothing.
  if (!("enabled" in storage)) return storage;

  // These open on first use and never close, so one that the work opened would count for good.
  void [process.stdout, process.stderr];

  const leftovers = new Map<number, Leftover>();
  let sweeper: NodeJS.Timeout | undefined;
  // There is no `destroy` hook, which would make every await of the process twenty times dearer.
  const hook: AsyncHook = createHook({
    init(id, type, _trigger, resource) {
      if (storage.getStore() && !NO_CALL.test(type)) leftovers.set(id, { type, resource });
    },
    promiseResolve: (id) => leftovers.delete(id),
    after(id) {
      const leftover = leftovers.get(id);
      if (leftover && ONE_CALL.test(leftover.type)) leftovers.delete(id);
    },
  });

  function sweep(): void {
    for (const [id, leftover] of leftovers) {
      // A closed socket and a promise that nothing will settle show that they are over only by being collected.
      if (!(leftover.resource instanceof WeakRef)) leftover.resource = new WeakRef(leftover.resource);
      const resource = (leftover.resource as WeakRef<{ _destroyed?: boolean }>).deref();
      if (!resource || (["Timeout", "Immediate"].includes(leftover.type) && resource._destroyed)) leftovers.delete(id);
    }
    if (leftovers.size) return;
    clearInterval(sweeper);
    sweeper = undefined;
    hook.disable();
    storage.disable();
  }

  const { run } = storage;
  storage.run = (...args: unknown[]) => {
    // Made before the hook is on, or it would wait for itself.
    sweeper ??= setInterval(sweep, SWEEP_MS).unref();
    hook.enable();
    return Reflect.apply(run, storage, args);
  };
  return storage;
}
