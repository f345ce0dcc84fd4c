import { setTimeout as sleep } from "node:timers/promises";
import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { whileIdle } from "../../support/process/activity.js";

/** Lets the service run, at its usual speed. It rejects at Ctrl-C, and when the operator's connection is lost. */
export async function wait(milliseconds: number, ctx: Context): Promise<void> {
  // On a server it is the service's business how long the process lives.
  const ref = runOf(ctx).roles === undefined;
  const { signal } = ctx;
  await whileIdle(sleep(milliseconds, undefined, { signal, ref })).catch(() => signal.throwIfAborted());
}
