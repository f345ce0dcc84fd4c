import { unlessAborted } from "../../../support/process/abort.js";
import { pack, unpack } from "../crossing.js";
import { toFailure } from "../failures.js";
import { withInputs } from "../inputs.js";
import { isStream, loadHandler } from "../load.js";
import type { Assignment, End } from "../messages.js";
import type { WorkerContext } from "./context.js";

/** A generator that never waits would otherwise shut out the order to stop. */
const ITEMS_PER_TURN = 256;

/** Runs an assignment's handler and its cleanup. It never throws. */
export async function perform(assignment: Assignment, ctx: WorkerContext): Promise<End> {
  let end: End;
  try {
    const work = call(assignment, ctx);
    end = await new Promise((resolve, reject) => {
      work.then(resolve, reject);
      ctx.caller.onAbort = () =>
        unlessAborted(work, ctx.caller.signal, () => ctx.watchesSignal, ctx.caller.onAbandon).then(resolve, reject);
    });
  } catch (error) {
    end = { kind: "end", failure: toFailure(error) };
  }
  const { outbox } = ctx.caller;
  for (let cleanup = ctx.cleanups.pop(); cleanup; cleanup = ctx.cleanups.pop()) {
    try {
      outbox.excuseHeld();
      await cleanup();
    } catch (error) {
      outbox.excuseHeld();
      if (end.failure) ctx.log.warn(`cleanup failed: ${toFailure(error).message}`);
      else end = { kind: "end", failure: toFailure(error) };
    }
  }
  return end;
}

async function call(assignment: Assignment, ctx: WorkerContext): Promise<End> {
  const { caller } = ctx;
  const run = await loadHandler(assignment.module, assignment.export);
  if (caller.reason) throw caller.reason;
  const values = unpack(assignment.values);
  const result = await run(assignment.inputs ? withInputs(Object(values), assignment.inputs, ctx) : values, ctx);
  if (!isStream(result)) return { kind: "end", result: pack(result, "result").packed };

  const encoding = result.readableEncoding ?? undefined;
  let count = 0;
  for await (const item of result) {
    const { packed, size } = pack(item, `items[${count}]`);
    caller.outbox.say({ kind: "item", item: packed, encoding }, size);
    // Between items the signal is watched here, so the generator is given time for its `finally`.
    const { watchesSignal } = ctx;
    ctx.watchesSignal = true;
    if (++count % ITEMS_PER_TURN === 0) await new Promise(setImmediate);
    if (caller.outbox.isBehind) await caller.outbox.caughtUp();
    if (caller.reason) throw caller.reason;
    ctx.watchesSignal = watchesSignal;
  }
  return { kind: "end", streamed: true };
}
