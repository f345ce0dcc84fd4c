import type { Activity } from "../../support/process/activity.js";
import type { Channel } from "./options.js";

/** The other end of a connection, or of one of the sessions on it. */
export interface Origin {
  readonly channel: Channel;
  readonly address: string;
  /** For an operator who has come through the fleet: this member's name, which the prompt shows. */
  readonly place?: string;
  /** Aborts when it has gone. */
  readonly signal: AbortSignal;
  readonly connection: Connection;
}

/** A connection, from before its login to its close. One of SSH carries any number of sessions. */
export interface Connection {
  readonly channel: Channel;
  readonly address: string;
  readonly since: number;
  /** All that happens on it is part of this, so that no failure there reaches the host. */
  readonly activity: Activity;
  /** Set once an SSH connection has logged in. */
  user?: string | undefined;
  /** Its number for `kick`, from when `who` first lists it without a session. */
  id?: number | undefined;
  sessions: number;
  isOpen(): boolean;
  /** Closes it once its sessions have ended. It starts no more. */
  revoke(): void;
}
