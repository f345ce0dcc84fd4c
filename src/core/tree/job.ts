import type { Child } from "./spec.js";

/** What a session knows of a background job. Whoever stores the job keeps this with it. */
export interface JobTicket {
  /** Which processes may take it up: a program's daemons, or one account's local shells. */
  readonly scope: string;
  readonly number: number;
  readonly owner: string | undefined;
  readonly role: string | undefined;
  /** With its secrets masked. */
  readonly line: string;
  readonly startedAt: number;
  /** On a daemon: where its owner was, for the audit log. */
  readonly origin?: { readonly channel: string; readonly address: string } | undefined;
}

/** A command that runs in the background, as its handler sees it. */
export interface Job {
  readonly ticket: JobTicket;
  /**
   * Says that the job can now go on without this process. When this process ends, the signal of such a job aborts
   * with the code "detached", which asks only to stop following it.
   */
  stored(storage: JobStorage): void;
  /** Says that a stored job can no longer be followed or told to stop. It may still be running. */
  lost(error: unknown): void;
}

/** What is stored of one job. Neither function rejects. */
export interface JobStorage {
  /** Deletes it. */
  forget(): Promise<void>;
  /** Claims the job's end for the audit log. It is true only for the first process that does. */
  claimEnd(): Promise<boolean>;
}

/** A job that an earlier process stored. */
export interface StoredJob extends JobStorage {
  readonly ticket: JobTicket;
  readonly endedAt: number | undefined;
  /** Whether it was started with `--json`. */
  readonly json: boolean;
  /** A command that follows the job from its start, and shows its result as the real one does. */
  readonly follow: Child;
}
