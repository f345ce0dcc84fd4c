import type { Readable } from "node:stream";
import type { Format, RecordError, Records, Step } from "../../support/records/records.js";
import { columnsByField } from "../../support/text/columns.js";
import { drained } from "../../support/text/drained.js";
import { isIterable } from "../../support/text/json.js";
import { CommandError, UsageError } from "../tree/errors.js";
import { reasonOf } from "./caller.js";
import type { RunContext } from "./context.js";
import type { Emit, TextOf } from "./emit.js";

/** What the operator wants made of a result. */
export interface View {
  /** They choose and order its records, one after the other. */
  readonly steps?: readonly Step[] | undefined;
  /** Takes the place of the table, and of the command's `text`. */
  readonly format?: Format | "json" | undefined;
}

const STEPS_PER_TURN = 1024;
const WRITE_SIZE = 16 * 1024;

/** @internal Writes a result as the caller's view has it. Without a format, `write` does that as for any result. */
export async function showView(value: unknown, ctx: RunContext, text: TextOf | undefined, write: Emit): Promise<void> {
  const { steps = [], format } = ctx.caller.view as View;
  const isFormatted = typeof format === "function";
  if ((!steps.length && !isFormatted) || ctx.caller.results?.isRelayed) return write(value, ctx, text);
  try {
    let records = await recordsOf(value, ctx);
    for (const step of steps) records = await step(records);
    if (isFormatted) return await writeAll(format(records), records, ctx);
    // The command's `text` may need a field that was not chosen.
    const textOf = records.chosen ? undefined : text;
    const result = resultOf(records, !textOf && !ctx.isJson && !ctx.caller.results);
    if (result !== undefined) await write(result, ctx, textOf);
  } catch (error) {
    throw asCommandError(error);
  }
}

/** The error of a step or a format, as the command's own. They stand below the classes that say how a run ends. */
export function asCommandError(error: unknown): unknown {
  if (!(error instanceof Error) || error.name !== "RecordError") return error;
  const { message, details } = error as RecordError;
  return details.code === "output-limit" ? new CommandError(message, details) : new UsageError(message, details);
}

async function recordsOf(value: unknown, ctx: RunContext): Promise<Records> {
  const { caller } = ctx;
  let count = 0;
  const pause = (): Promise<void> | undefined => {
    if (caller.aborted) throw reasonOf(caller.signal);
    if (caller.pacing) return caller.pacing.pause();
    return ++count % STEPS_PER_TURN ? undefined : new Promise(setImmediate);
  };
  const rest = {
    declared: columnsByField(ctx.shownColumns),
    isShared: caller.pacing !== undefined,
    warn: ctx.log.warn,
    pause,
  };
  if (value instanceof Uint8Array) throw notRecords();
  if (Object(value)[Symbol.asyncIterator]) {
    // A Node stream that is waiting for data must be ended from outside.
    ctx.cleanups.push(() => (value as Partial<Readable>).destroy?.());
    return { ...rest, shape: "stream", items: streamed(value as Readable) };
  }
  if (Array.isArray(value)) return { ...rest, shape: "list", items: value };
  if (!isIterable(value) || value instanceof Map || "toJSON" in value)
    return { ...rest, shape: "single", items: [value] };
  const items: unknown[] = [];
  for (const item of value) {
    items.push(item);
    await pause();
  }
  return { ...rest, shape: "list", items };
}

async function* streamed(items: Readable): AsyncIterable<unknown> {
  for await (const item of items) {
    if (item instanceof Uint8Array || items.readableEncoding) throw notRecords();
    if (item !== undefined) yield item;
  }
}

function notRecords(): UsageError {
  return new UsageError("the result is bytes, not records, so it can only be written as it is", {
    code: "not-records",
  });
}

/** Records in the shape that the handler gave them. But a table of a stream that has ended is aligned as a whole. */
function resultOf({ shape, items }: Records, isTable: boolean): unknown {
  if (!Array.isArray(items)) return items;
  if (shape !== "stream" || isTable) return shape === "single" ? items[0] : items;
  return (async function* () {
    yield* items;
  })();
}

async function writeAll(pieces: AsyncIterable<string>, records: Records, ctx: RunContext): Promise<void> {
  const { stdout, caller } = ctx;
  // What is whole already is joined to a useful size. A stream's reader is waiting for each item.
  const least = Array.isArray(records.items) ? WRITE_SIZE : 1;
  let held = "";
  for await (const piece of pieces) {
    held += piece;
    if (held.length >= least) {
      if (!ctx.writeOut(stdout, held)) await drained(stdout, caller.signal);
      held = "";
    }
    if (stdout.destroyed) return;
    const paused = records.pause();
    if (paused) await paused;
  }
  if (held) ctx.writeOut(stdout, held);
}
