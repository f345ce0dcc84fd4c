import { runOf } from "../../core/plugin/run.js";
import type { LayOut, Pacing } from "../../core/run/caller.js";
import { internalsOf } from "../../core/run/context.js";
import type { Context } from "../../core/tree/context.js";
import { pause } from "../../support/process/turns.js";
import { drained } from "../../support/text/drained.js";
import { isLarge, jsonPieces, slices } from "../../support/text/pieces.js";

const WRITE_SIZE = 16 * 1024;

/** A session's results are rendered no faster than they are read, and leave the event loop its turns. */
export const PACING: Pacing = { pause, isLarge, write };

async function write(value: unknown, ctx: Context, layOut: LayOut | undefined, isLine: boolean): Promise<void> {
  const { stdout } = ctx;
  const run = runOf(ctx);
  // Reading `ctx.signal` would count as the handler's.
  const { signal } = internalsOf(ctx).caller;
  for (const data of writesOf(value, run.json, layOut, isLine)) {
    if (data.length && !run.write(stdout, data)) await drained(stdout, signal);
    const paused = pause();
    if (paused) await paused;
    if (run.aborted || stdout.destroyed) return;
  }
}

/** The pieces of a value, joined to a useful size. An empty string stands for each that is held back. */
function* writesOf(
  value: unknown,
  json: boolean,
  layOut: LayOut | undefined,
  isLine: boolean,
): Generator<string | Uint8Array> {
  if (value instanceof Uint8Array && !json) {
    for (let start = 0; start < value.length; start += WRITE_SIZE) yield value.subarray(start, start + WRITE_SIZE);
    return;
  }
  let held = "";
  let last = "";
  for (const piece of json ? jsonPieces(value) : (layOut?.(value) ?? slices(value as string))) {
    held += piece;
    last = piece || last;
    const isFull = held.length >= WRITE_SIZE;
    yield isFull ? held : "";
    if (isFull) held = "";
  }
  yield isLine && last && !last.endsWith("\n") ? `${held}\n` : held;
}
