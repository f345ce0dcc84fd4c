import { createHook, executionAsyncResource } from "node:async_hooks";

const LOOK_MS = 100;
/** How long the code that follows may wait on something that was open before it, such as a connection that it closes. */
const QUIET_MS = 2000;

/** A promise, a timer, a handle or a request. */
interface Resource {
  hasRef?(): boolean;
}

/**
 * Ends the process if only leftovers keep it alive: timers, sockets and children from before this call. The code that
 * follows the call in the same turn, and all that it starts, is waited for. `beforeExit` is called only if it comes to that.
 */
export function exitDespiteLeftovers(beforeExit: () => void): void {
  // Opened later, these would count as work of the code that follows.
  void [process.stdout, process.stderr];
  const looking = setInterval(() => {
    if (isWorking()) return;
    clearInterval(looking);
    beforeExit();
    void exitOnceWritten();
  }, LOOK_MS).unref();
  const isWorking = followCaller();
}

/** Ends the process once what has been written so far has left it, however slow the reader. */
export async function exitOnceWritten(): Promise<never> {
  const behind = [process.stdout, process.stderr].filter((stream) => stream.writable && stream.writableLength);
  await Promise.all(behind.map((stream) => new Promise((resolve) => stream.write("", resolve))));
  process.exit();
}

/** Gives a function that tells whether the rest of this turn, or anything that stems from it, is still at work. */
function followCaller(): () => boolean {
  // Bun's hooks do not see timers or I/O, so there the rest of the turn is only given some time.
  const start = performance.now();
  if (process.versions.bun) return () => performance.now() - start < QUIET_MS;

  const followed = new WeakSet<object>();
  const open = new Map<number, Resource>();
  let isThisTurn = true;
  let lastStep = 0;
  // A tick that a promise has queued comes after every promise that is ready.
  process.nextTick(() => {
    isThisTurn = false;
  });
  const close = (id: number): void => void open.delete(id);
  createHook({
    init(id, _type, _trigger, resource: Resource) {
      if (!isThisTurn && !followed.has(executionAsyncResource())) return;
      followed.add(resource);
      open.set(id, resource);
      lastStep = performance.now();
    },
    destroy: close,
    promiseResolve: close,
  }).enable();
  return () => [...open.values()].some((resource) => resource.hasRef?.() ?? performance.now() - lastStep < QUIET_MS);
}
