import type { RunContext } from "../../core/run/context.js";
import { unlessInterrupted } from "../../core/run/interrupt.js";
import { timeLimit } from "./failures.js";
import { isStream, loadHandler, moduleUrl } from "./load.js";
import { narrow } from "./narrow.js";
import type { HandlerOptions } from "./options.js";

/** Calls a handler on this thread, with the real context. Nothing here can stop one that never waits. */
export async function runInline(placement: HandlerOptions, values: unknown, ctx: RunContext): Promise<unknown> {
  const run = await loadHandler(moduleUrl(placement), placement.export ?? "default");
  if (ctx.caller.aborted) throw ctx.signal.reason;
  const { timeout } = placement;
  if (timeout === undefined) return ctx.callHandler(run, values);

  const controller = new AbortController();
  const limited = narrow(ctx, controller);
  const timer = setTimeout(() => controller.abort(timeLimit(timeout)), timeout);
  ctx.defer(() => clearTimeout(timer));
  const inTime = async <T>(work: T): Promise<Awaited<T>> => {
    try {
      return await unlessInterrupted(Promise.resolve(work), limited);
    } catch (error) {
      throw controller.signal.reason ?? error;
    }
  };
  const result = await inTime(ctx.callHandler(run, values, limited));
  if (!isStream(result)) return result;
  const items = result[Symbol.asyncIterator]();
  const iterator = { next: () => inTime(items.next()), return: items.return?.bind(items) };
  return { readableEncoding: result.readableEncoding, [Symbol.asyncIterator]: () => iterator };
}
