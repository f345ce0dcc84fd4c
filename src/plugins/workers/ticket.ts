import type { RunContext } from "../../core/run/context.js";
import type { Context } from "../../core/tree/context.js";

/** What a shell knows of a background job. The queue stores it, so that a later controller can take the job up. */
export interface Ticket {
  /** Which controllers it belongs to: the daemons, or one account's local shells. */
  readonly scope: string;
  readonly number: number;
  readonly owner: string | undefined;
  readonly role: string | undefined;
  /** With its secrets masked. */
  readonly line: string;
  readonly startedAt: number;
}

/** A background job, as an executor finds it on the caller. */
export interface Background {
  readonly ticket: Ticket;
  /** Called once the job can go on without its controller. `forget` deletes what is stored of it. */
  stored(forget: () => Promise<void>): void;
  /** Called when a stored job can no longer be followed or told to stop. It may still be running. */
  lost(error: unknown): void;
}

export function jobOf(ctx: Context): Background | undefined {
  return ((ctx as RunContext).caller as { job?: Background }).job;
}

/** The code of an abort that only stops following such a job. */
export const DETACHED = "detached";
