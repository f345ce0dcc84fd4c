import type { Readable } from "node:stream";
import { drained } from "../text/drained.js";
import { toJson } from "../text/json.js";
import type { RunContext } from "./context.js";
import { unlessInterrupted } from "./interrupt.js";

type Format = (value: unknown) => string;

// A generator that never waits would otherwise shut out signals, and a daemon's other sessions.
const ITEMS_PER_TURN = 256;

/** Writes a handler's result to stdout. It returns a promise only when there is something to wait for. */
export function emit(value: unknown, ctx: RunContext, text: Format | undefined): PromiseLike<void> | undefined {
  if (typeof value === "object" && value && Symbol.asyncIterator in value) {
    return unlessInterrupted(stream(value as AsyncIterable<unknown>, ctx, text), ctx);
  }
  const show = (data: string | Uint8Array): undefined => {
    if (data.length) ctx.write(ctx.stdout, terminated(data));
  };
  const data = render(value, ctx, text);
  return data === undefined ? import("../text/table.js").then((table) => show(table.formatValue(value))) : show(data);
}

async function stream(items: AsyncIterable<unknown>, ctx: RunContext, text: Format | undefined): Promise<void> {
  const { stdout, caller } = ctx;
  let format: Format | undefined;
  let count = 0;
  // The chunks of a Node stream of text end anywhere, so they are not lines.
  const isChunked = !ctx.json && (items as Partial<Readable>).readableEncoding;
  // A Node stream that is waiting for data must be ended from outside.
  ctx.cleanups.push(() => caller.aborted && (items as Partial<Readable>).destroy?.());
  for await (const item of items) {
    if (caller.aborted) return;
    if (item === undefined) continue;
    let data = render(item, ctx, text);
    if (data === undefined) {
      format ??= (await import("../text/table.js")).itemFormatter();
      data = format(item);
    }
    if (ctx.write(stdout, isChunked ? data : terminated(data)) === false) await drained(stdout, caller.signal);
    if (++count % ITEMS_PER_TURN === 0) await new Promise(setImmediate);
    if (caller.aborted || stdout.destroyed) return;
  }
}

/** Undefined when the value needs a table. */
function render(value: unknown, ctx: RunContext, text: Format | undefined): string | Uint8Array | undefined {
  if (ctx.json) return toJson(value);
  if (typeof value === "string" || (value instanceof Uint8Array && !text)) return value;
  if (text) return String(text(value) ?? "");
  return typeof value === "object" ? undefined : String(value);
}

function terminated(data: string | Uint8Array): string | Uint8Array {
  return typeof data === "string" && !data.endsWith("\n") ? `${data}\n` : data;
}
