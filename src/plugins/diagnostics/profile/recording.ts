import type { Session } from "node:inspector/promises";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { messageOf } from "../../../support/data/message.js";
import { outsideActivities } from "../../../support/process/activity.js";
import { duration } from "../text.js";
import { wait, watchFor } from "../waiting.js";

/** One of V8's profilers. */
export interface Profiler<T> {
  /** What it watches, such as "the CPU". */
  readonly subject: string;
  start(session: Session): Promise<unknown>;
  stop(session: Session): Promise<T>;
}

interface Turn {
  readonly milliseconds: number;
  readonly who: string;
  endsAt?: number;
}

const TURN_POLL_MS = 50;

/** The first is profiling, and the rest wait. Two at once would double the cost, and each would measure the other. */
const turns: Turn[] = [];

/** Runs a profiler for a time, once it is this command's turn. However the command ends, the profiler stops. */
export async function record<T>(profiler: Profiler<T>, milliseconds: number, ctx: Context): Promise<T> {
  const turn: Turn = { milliseconds, who: ctx.user?.name ?? "another command" };
  let session: Session | undefined;
  turns.push(turn);
  try {
    if (turns[0] !== turn) ctx.log(`${turns[0]?.who} is profiling. Waiting about ${duration(timeBefore(turn))}`);
    while (turns[0] !== turn) await wait(TURN_POLL_MS, ctx);
    session = connect();
    await profiler.start(session);
    turn.endsAt = Date.now() + milliseconds;
    await watchFor(milliseconds, profiler.subject, ctx);
    return await profiler.stop(session);
  } finally {
    // This also stops a profiler that is still running.
    session?.disconnect();
    turns.splice(turns.indexOf(turn), 1);
  }
}

function timeBefore(turn: Turn): number {
  const left = ({ endsAt, milliseconds }: Turn): number => (endsAt ? Math.max(0, endsAt - Date.now()) : milliseconds);
  return turns.slice(0, turns.indexOf(turn)).reduce((sum, earlier) => sum + left(earlier), 0);
}

/** A session within the process. It opens no port, and is apart from those of `--inspect`. */
function connect(): Session {
  try {
    const session = new (process.getBuiltinModule("node:inspector/promises").Session)();
    outsideActivities(() => session.connect());
    return session;
  } catch (cause) {
    throw new CommandError(`this Node cannot profile itself: ${messageOf(cause)}`, { code: "no-inspector", cause });
  }
}
