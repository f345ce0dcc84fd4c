import { unlessAborted } from "../../support/process/abort.js";
import { CommandError } from "../tree/errors.js";
import type { Outcome } from "../tree/plugin.js";
import { type Caller, reasonOf } from "./caller.js";
import type { RunContext } from "./context.js";

/** An error holds the values of the run that it ended under this key, so that no secret is shown with its causes. */
export const VALUES = Symbol.for("bosun.values");

/** Waits for a handler's work. After an abort it rejects: once the work has stopped, or has had its chance to. */
export function unlessInterrupted<T>(work: PromiseLike<T>, ctx: RunContext): PromiseLike<T> {
  const { caller } = ctx;
  if (caller.neverAborts) return work;
  const { signal } = caller;
  if (ctx.program.plugins.some((plugin) => plugin.after)) caller.onCleanup?.();
  return unlessAborted(work, signal, () => ctx.watchesSignal, caller.onAbandon);
}

/** The outcome of a run that threw. After an abort, whatever else a handler throws is only a consequence of it. */
export function failure(thrown: unknown, caller: Caller): Outcome {
  const error = caller.aborted && !(thrown instanceof CommandError) ? reasonOf(caller.signal) : thrown;
  const value = (caller.context as RunContext | undefined)?.resolution;
  if (value) Reflect.defineProperty(Object(error), VALUES, { value, configurable: true });
  return { code: error instanceof CommandError ? error.exitCode : 1, error };
}
