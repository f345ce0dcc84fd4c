import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { unlessAborted } from "../../support/process/abort.js";
import { askThrough } from "../../support/terminal/questions.js";
import { timeLimit } from "./failures.js";
import { isStream, type Loaded, loadHandler, moduleUrl } from "./load.js";
import type { HandlerOptions } from "./options.js";

/** Calls a handler on this thread, with the real context. Nothing here can stop one that never waits. */
export async function runInline(placement: HandlerOptions, values: unknown, ctx: Context): Promise<unknown> {
  const run = await loadHandler(moduleUrl(placement), placement.export ?? "default");
  const { timeout } = placement;
  if (runOf(ctx).aborted) throw ctx.signal.reason;
  return timeout === undefined ? runOf(ctx).startHandler(() => run(values, ctx)) : runInTime(run, values, ctx, timeout);
}

async function runInTime(run: Loaded, values: unknown, ctx: Context, timeout: number): Promise<unknown> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(timeLimit(timeout)), timeout);
  ctx.defer(() => clearTimeout(timer));
  const signal = AbortSignal.any([ctx.signal, limit.signal]);
  let watchesSignal = false;
  const own: Pick<Context, "signal" | "ask" | "spinner" | "progress"> = {
    get signal(): AbortSignal {
      watchesSignal = true;
      return signal;
    },
    ask: askThrough((question) => runOf(ctx).ask(question, signal)),
    // Spinners stay with the real context, which erases them before it writes a result.
    spinner: ctx.spinner,
    progress: ctx.progress,
  };
  const limited: Context = Object.create(ctx, Object.getOwnPropertyDescriptors(own));
  const inTime = <T>(work: T): Promise<Awaited<T>> =>
    unlessAborted(Promise.resolve(work), signal, () => watchesSignal, runOf(ctx).abandon).catch((error) => {
      throw signal.reason ?? error;
    });

  const result = await inTime(runOf(ctx).startHandler(() => run(values, limited)));
  if (!isStream(result)) return result;
  const items = result[Symbol.asyncIterator]();
  const iterator = { next: () => inTime(items.next()), return: items.return?.bind(items) };
  return { readableEncoding: result.readableEncoding, [Symbol.asyncIterator]: () => iterator };
}
