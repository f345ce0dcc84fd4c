import { CommandError } from "../tree/errors.js";
import type { Outcome } from "../tree/plugin.js";
import { type Caller, reasonOf } from "./caller.js";
import type { RunContext } from "./context.js";

/** How long a handler that watches its signal has to stop by itself. */
const GRACE_MS = 2000;

/** Waits for a handler's work. After an abort it rejects: once the work has stopped, or has had its chance to. */
export function unlessInterrupted<T>(work: PromiseLike<T>, ctx: RunContext): PromiseLike<T> {
  const { caller } = ctx;
  if (caller.steady) return work;
  const { signal } = caller;
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const onAbort = (): void => {
      const abandon = (): void => {
        caller.onAbandon?.();
        reject(signal.reason);
      };
      timer = setTimeout(abandon, ctx.watchesSignal ? GRACE_MS : 0);
    };
    const stopWatching = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener("abort", onAbort);
    work.then(
      (value) => {
        stopWatching();
        if (signal.aborted) reject(signal.reason);
        else resolve(value);
      },
      (error) => {
        stopWatching();
        reject(error);
      },
    );
  });
}

/** The outcome of a run that threw. After an abort, whatever else a handler throws is only a consequence of it. */
export function failure(thrown: unknown, caller: Caller): Outcome {
  const error = caller.aborted && !(thrown instanceof CommandError) ? reasonOf(caller.signal) : thrown;
  return { code: error instanceof CommandError ? error.exitCode : 1, error };
}
