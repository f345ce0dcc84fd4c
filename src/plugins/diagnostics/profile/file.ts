import { runOf } from "../../../core/plugin/run.js";
import type { Context } from "../../../core/tree/context.js";
import { pause } from "../../../support/process/turns.js";
import { drained } from "../../../support/text/drained.js";

const PIECE = 16 * 1024;

/** Writes a file's bytes to stdout, no faster than they are read. Only the operator's end knows where to keep them. */
export async function writeFile(text: string, ctx: Context): Promise<undefined> {
  const { stdout, signal } = ctx;
  const bytes = Buffer.from(`${text}\n`);
  for (let at = 0; at < bytes.length && !signal.aborted && !stdout.destroyed; at += PIECE) {
    if (!runOf(ctx).write(stdout, bytes.subarray(at, at + PIECE))) await drained(stdout, signal);
    await pause();
  }
}
