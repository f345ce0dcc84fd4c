import type { Input } from "../../support/data/io.js";
import { createStorage } from "../../support/process/storage.js";
import type { GuestOutput } from "./output.js";

/** One run of a program that believes that the process is its own. */
export interface Guest {
  readonly stdin: () => Input;
  readonly stdout: GuestOutput;
  readonly stderr: GuestOutput;
  /** Its values of the properties that were given to `keepPerRun`. */
  readonly copies: Map<PropertyDescriptor, unknown>;
  /** Ends the run. */
  readonly exit: (code: number) => void;
  hasExited: boolean;
  /** Whether its command has ended, in any way. Work that it left behind may still go on. */
  hasEnded: boolean;
}

// It is all that tells a leftover's exit from the host's, so it stays on for as long as a guest has work left.
const storage = createStorage<Guest | undefined>();

export function currentGuest(): Guest | undefined {
  return storage.getStore();
}

/** Calls `action`, and all that it starts, as a guest or as the host. */
export function asGuest<T>(guest: Guest | undefined, action: () => T): T {
  return storage.run(guest, action);
}

/** From here on, all code is the host's. */
export function forgetGuests(): void {
  storage.disable();
}
