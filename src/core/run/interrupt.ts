import { unlessAborted } from "../../support/process/abort.js";
import { CommandError } from "../tree/errors.js";
import type { Outcome } from "../tree/plugin.js";
import { type Caller, reasonOf } from "./caller.js";
import type { RunContext } from "./context.js";

/** Waits for a handler's work. After an abort it rejects: once the work has stopped, or has had its chance to. */
export function unlessInterrupted<T>(work: PromiseLike<T>, ctx: RunContext): PromiseLike<T> {
  const { caller } = ctx;
  if (caller.neverAborts) return work;
  return unlessAborted(work, caller.signal, () => ctx.watchesSignal, caller.onAbandon);
}

/** The outcome of a run that threw. After an abort, whatever else a handler throws is only a consequence of it. */
export function failure(thrown: unknown, caller: Caller): Outcome {
  const error = caller.aborted && !(thrown instanceof CommandError) ? reasonOf(caller.signal) : thrown;
  return { code: error instanceof CommandError ? error.exitCode : 1, error };
}
