import type { Readable } from "node:stream";
import { drained } from "../../support/text/drained.js";
import { toJson } from "../../support/text/json.js";
import type { Text } from "../tree/spec.js";
import type { RunContext } from "./context.js";
import { unlessInterrupted } from "./interrupt.js";

type Format = (value: unknown) => Text;
type Data = string | Uint8Array;

// A generator that never waits would otherwise shut out signals, and a daemon's other sessions.
const ITEMS_PER_TURN = 256;

/** Writes a handler's result to stdout. It returns a promise only when there is something to wait for. */
export function emit(value: unknown, ctx: RunContext, text: Format | undefined): PromiseLike<void> | undefined {
  if ((value as Partial<AsyncIterable<unknown>> | null)?.[Symbol.asyncIterator]) {
    return unlessInterrupted(stream(value as AsyncIterable<unknown>, ctx, text), ctx);
  }
  if (ctx.caller.results) return void ctx.caller.results.add(value);
  const show = (data: Data): undefined => {
    if (data.length) ctx.writeOut(ctx.stdout, terminated(data));
  };
  const data = render(value, ctx, text);
  return isData(data)
    ? show(data)
    : import("../../support/text/table.js").then((table) => show(table.formatValue(data)));
}

async function stream(items: AsyncIterable<unknown>, ctx: RunContext, text: Format | undefined): Promise<void> {
  const { stdout, caller } = ctx;
  let format: ((item: unknown) => string) | undefined;
  let count = 0;
  // The chunks of a Node stream of text end anywhere, so they are not lines.
  const isChunked = !ctx.isJson && (items as Partial<Readable>).readableEncoding;
  // A Node stream that is waiting for data must be ended from outside.
  ctx.cleanups.push(() => caller.aborted && (items as Partial<Readable>).destroy?.());
  caller.results?.beginStream();
  for await (const item of items) {
    if (caller.aborted) return;
    if (item === undefined) continue;
    if (caller.results) caller.results.add(isChunked ? Buffer.from(item as string) : item);
    else {
      let data = render(item, ctx, text);
      if (!isData(data)) {
        format ??= (await import("../../support/text/table.js")).itemFormatter(text);
        data = format(data);
      }
      const isNothing = data === "" && item !== "";
      if (!isNothing && !ctx.writeOut(stdout, isChunked ? (data as Data) : terminated(data as Data)))
        await drained(stdout, caller.signal);
    }
    if (++count % ITEMS_PER_TURN === 0) await new Promise(setImmediate);
    if (caller.aborted || stdout.destroyed) return;
  }
}

/** What is ready to write, or else an object that needs laying out. */
function render(value: unknown, ctx: RunContext, text: Format | undefined): Data | object | null {
  const shown = ctx.isJson ? toJson(value) : text && typeof value !== "string" ? (text(value) ?? "") : value;
  return typeof shown === "object" ? shown : String(shown);
}

function isData(value: unknown): value is Data {
  return typeof value === "string" || value instanceof Uint8Array;
}

function terminated(data: Data): Data {
  return typeof data === "string" && !data.endsWith("\n") ? `${data}\n` : data;
}
