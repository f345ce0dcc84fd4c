import { setTimeout as sleep } from "node:timers/promises";
import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { t } from "../../core/tree/types.js";
import { whileIdle } from "../../support/process/activity.js";
import { duration } from "./text.js";

/** The option of the commands that watch for a time, and then report. */
export const period = t.duration({ default: 5000, min: 10, max: 600_000, help: "How long to watch" });

/** Lets the service run, at its usual speed. It rejects at Ctrl-C, and when the operator's connection is lost. */
export async function wait(milliseconds: number, ctx: Context): Promise<void> {
  // On a server it is the service's business how long the process lives.
  const ref = runOf(ctx).roles === undefined;
  const { signal } = ctx;
  await whileIdle(sleep(milliseconds, undefined, { signal, ref })).catch(() => signal.throwIfAborted());
}

/** As `wait`, with a word for someone who is looking. A spinner would be part of what is measured. */
export function watchFor(milliseconds: number, what: string, ctx: Context): Promise<void> {
  if (ctx.stderr.isTTY) ctx.stderr.write(`Watching ${what} for ${duration(milliseconds)}...\n`);
  return wait(milliseconds, ctx);
}
