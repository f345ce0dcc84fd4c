// What Bun and Deno need, beyond what Node does, for a stray failure to be contained.
import { createHook, executionAsyncId } from "node:async_hooks";

/** Marks the listeners below, so that one copy of bosun does not take another's for the host's. */
const OURS = Symbol.for("bosun.strays");

/**
 * Deno reports what a timer has thrown in another async context, which may be that of other work. This gives a function
 * like `current`, which in a timer finds what that was when the timer was set.
 */
export function followTimers<T>(current: () => T | undefined): () => T | undefined {
  const owners = new Map<number, T | undefined>();
  const collected = new FinalizationRegistry<number>((id) => owners.delete(id));
  createHook({
    init(id, type, _trigger, timer) {
      if (type !== "Timeout" && type !== "Immediate") return;
      owners.set(id, current());
      collected.register(timer, id);
    },
  }).enable();
  return () => (owners.has(executionAsyncId()) ? owners.get(executionAsyncId()) : current());
}

/**
 * Both end the process unless the event has a listener, and Bun calls its listeners without `process.emit`. `take` gives
 * a failure to the work that it stems from, and is false for the host's own.
 */
export function listenForStrays(take: (error: unknown, promise?: unknown) => boolean): void {
  const isUnheard = (event: string): boolean =>
    (process as NodeJS.EventEmitter).listeners(event).every((one) => OURS in one);
  // A failure of the host's own is raised again, so that it ends as it would have without these listeners.
  const raise = (error: unknown): void =>
    process.nextTick(() => {
      throw error;
    });
  const onException = (error: unknown): void => {
    if (take(error) || !isUnheard("uncaughtException")) return;
    process.off("uncaughtException", onException);
    raise(error);
  };
  const onRejection = (error: unknown, promise: unknown): void => {
    if (!take(error, promise) && isUnheard("unhandledRejection")) raise(error);
  };
  process.prependListener("uncaughtException", Object.assign(onException, { [OURS]: true }));
  process.prependListener("unhandledRejection", Object.assign(onRejection, { [OURS]: true }));
}
