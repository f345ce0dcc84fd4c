// A console runs on its service's main thread, and is silent while that is blocked. The stall watcher is not.

import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { interruption } from "../../core/run/caller.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { describeBlock, takePulse } from "../../plugins/diagnostics/stalls/pulse.js";
import { isPipeName } from "../../support/store/local-socket.js";
import type { Watched } from "./target.js";

/** A block this long is reported, and not waited out. */
export const STUCK_MS = 2000;
/** An event loop that turned this recently is turning. */
const TURNING_MS = 300;
/** How long a process that has just started may take to open its socket. */
const STARTING_MS = 5000;
const POLL_MS = 50;
const FOLLOW_MS = 500;
const CTRL_C = 3;

/** Waits until a console can answer. Throws, with the stack, if its process is stuck. */
export async function untilReady({ folder, pid }: Watched, socket: string, { signal }: Context): Promise<void> {
  for (const deadline = Date.now() + STARTING_MS; !signal.aborted; await sleep(POLL_MS)) {
    const pulse = await takePulse(folder, pid);
    if (pulse === "silent")
      throw new CommandError(`process ${pid} does not answer. If it is stopped: kill -CONT ${pid}`, {
        code: "no-answer",
      });
    if (pulse !== "unwatched" && pulse.blocked >= STUCK_MS)
      throw new CommandError(await describeBlock(pid, pulse), { code: "stuck" });
    const isOpen = isPipeName(socket) || existsSync(socket);
    if ((isOpen && (pulse === "unwatched" || pulse.blocked < TURNING_MS)) || Date.now() > deadline) return;
  }
  signal.throwIfAborted();
}

/**
 * Says where the process is stuck, once for each long block, until the command ends. The console could not hear Ctrl-C
 * meanwhile, so the returned signal aborts for it.
 */
export function followPulse({ folder, pid }: Watched, ctx: Context): AbortSignal {
  const cut = new AbortController();
  const { signal } = ctx;
  const leave = (): void => cut.abort(interruption());
  const onKeys = (keys: Buffer): unknown => keys.includes(CTRL_C) && leave();
  let isStuck = false;
  let isOver = false;

  const check = async (): Promise<void> => {
    const pulse = await takePulse(folder, pid);
    const wasStuck = isStuck;
    isStuck = typeof pulse === "object" && pulse.blocked >= STUCK_MS;
    if (isStuck && signal.aborted) return leave();
    const { stdin, stderr } = ctx;
    // Only a session has the keyboard. Listening would otherwise take a command's input.
    const hasKeyboard = (stdin as { isRaw?: boolean }).isRaw === true;
    if (wasStuck && !isStuck) stdin.off("data", onKeys);
    if (wasStuck || !isStuck || typeof pulse !== "object") return;
    const notice = `\n% ${await describeBlock(pid, pulse)}\n% Still waiting for it. Ctrl-C leaves.\n`;
    if (isOver) return;
    if (hasKeyboard) stdin.on("data", onKeys);
    stderr.write(hasKeyboard ? notice.replaceAll("\n", "\r\n") : notice);
  };
  const follow = async (): Promise<void> => {
    while (!isOver) await sleep(FOLLOW_MS, undefined, { ref: false }).then(check);
  };
  void follow();
  ctx.defer(() => {
    isOver = true;
  });
  return cut.signal;
}
