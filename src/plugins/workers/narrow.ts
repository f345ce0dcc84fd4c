import type { Caller } from "../../core/run/caller.js";
import type { RunContext } from "../../core/run/context.js";

/** A view of a context whose signal, and with it any open question, also ends when `controller` aborts. */
export function narrow(ctx: RunContext, controller: AbortController): RunContext {
  const outer = ctx.signal;
  const { signal } = controller;
  const follow = (): void => controller.abort(outer.reason);
  if (outer.aborted) follow();
  outer.addEventListener("abort", follow);
  ctx.defer(() => outer.removeEventListener("abort", follow));
  const caller = new Proxy(ctx.caller, {
    get: (target, key: keyof Caller) =>
      key === "signal" ? signal : key === "aborted" ? signal.aborted : key === "steady" ? false : target[key],
  });
  // Spinners stay with the real context, which erases them before it writes a result.
  const own = { caller, watchesSignal: false, spinner: ctx.spinner, progress: ctx.progress };
  return Object.create(ctx, Object.getOwnPropertyDescriptors(own));
}
