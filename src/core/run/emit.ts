import type { Readable } from "node:stream";
import { writeDirectly } from "../../support/process/direct.js";
import { drained } from "../../support/text/drained.js";
import { toJson } from "../../support/text/json.js";
import type { Text } from "../tree/spec.js";
import type { LayOut } from "./caller.js";
import type { RunContext } from "./context.js";
import { unlessInterrupted } from "./interrupt.js";

export type TextOf = (value: unknown) => Text;
export type Emit = typeof emit;

// A generator that never waits would otherwise shut out signals.
const ITEMS_PER_TURN = 256;

/** Writes a handler's result to stdout. It returns a promise only when there is something to wait for. */
export function emit(value: unknown, ctx: RunContext, text: TextOf | undefined): PromiseLike<void> | undefined {
  if (!ctx.caller.view) return write(value, ctx, text);
  const showing = import("./view.js").then(({ showView }) => showView(value, ctx, text, write));
  return unlessInterrupted(showing, ctx);
}

function write(value: unknown, ctx: RunContext, text: TextOf | undefined): PromiseLike<void> | undefined {
  if ((value as Partial<AsyncIterable<unknown>> | null)?.[Symbol.asyncIterator]) {
    return unlessInterrupted(stream(value as AsyncIterable<unknown>, ctx, text), ctx);
  }
  const { results, pacing } = ctx.caller;
  if (results) return void results.add(value);
  const shown = formatted(value, ctx, text);
  const show = (layOut?: LayOut): PromiseLike<void> | undefined => {
    if (pacing?.isLarge(shown)) return unlessInterrupted(pacing.write(shown, ctx, layOut, true), ctx);
    const data = render(shown, ctx, layOut);
    const rest = data.length ? writeDirectly(ctx.caller, "stdout", terminated(data)) : data;
    if (rest.length) ctx.writeOut(ctx.stdout, rest);
    return undefined;
  };
  return needsLayout(shown, ctx) ? loadLayout(ctx, shown !== value, false).then(show) : show();
}

async function stream(items: AsyncIterable<unknown>, ctx: RunContext, text: TextOf | undefined): Promise<void> {
  const { stdout, caller } = ctx;
  const { results, pacing } = caller;
  let itemLayout: LayOut | undefined;
  let count = 0;
  // The chunks of a Node stream of text end anywhere, so they are not lines.
  const isLine = ctx.isJson || !(items as Partial<Readable>).readableEncoding;
  // A Node stream that is waiting for data must be ended from outside.
  ctx.cleanups.push(() => caller.aborted && (items as Partial<Readable>).destroy?.());
  results?.beginStream();
  for await (const item of items) {
    if (caller.aborted) return;
    if (results && item !== undefined) await results.add(isLine ? item : Buffer.from(item as string));
    else if (item !== undefined) {
      const shown = formatted(item, ctx, text);
      let layOut: LayOut | undefined;
      if (needsLayout(shown, ctx)) {
        itemLayout ??= await loadLayout(ctx, text !== undefined, true);
        layOut = itemLayout;
      }
      if (pacing?.isLarge(shown)) await pacing.write(shown, ctx, layOut, isLine);
      else {
        const data = render(shown, ctx, layOut);
        const isNothing = data === "" && item !== "";
        if (!isNothing && !ctx.writeOut(stdout, isLine ? terminated(data) : data)) await drained(stdout, caller.signal);
      }
    }
    const paused = pacing ? pacing.pause() : ++count % ITEMS_PER_TURN === 0 && new Promise(setImmediate);
    if (paused) await paused;
    if (caller.aborted || stdout.destroyed) return;
  }
}

async function loadLayout(ctx: RunContext, isFromText: boolean, isStream: boolean): Promise<LayOut> {
  return (await import("./layouts.js")).layoutFor(ctx, isFromText, isStream);
}

/** A value, or what the command's `text` makes of it. */
function formatted(value: unknown, ctx: RunContext, text: TextOf | undefined): unknown {
  return text && !ctx.isJson && typeof value !== "string" ? (text(value) ?? "") : value;
}

function needsLayout(shown: unknown, ctx: RunContext): boolean {
  return !ctx.isJson && typeof shown === "object" && !(shown instanceof Uint8Array);
}

function render(shown: unknown, ctx: RunContext, layOut: LayOut | undefined): string | Uint8Array {
  if (ctx.isJson) return toJson(shown);
  if (!layOut) return shown instanceof Uint8Array ? shown : String(shown);
  let text = "";
  for (const piece of layOut(shown)) text += piece;
  return text;
}

function terminated(data: string | Uint8Array): string | Uint8Array {
  return typeof data === "string" && !data.endsWith("\n") ? `${data}\n` : data;
}
