import type { FromWorker, ToWorker } from "../messages.js";

/** A thread or a process, as a pool sees either. */
export interface Connection {
  /** Throws if the message cannot be cloned. */
  send(message: ToWorker): void;
  /** Whether the worker keeps this process alive. */
  keepAlive(isWanted: boolean): void;
  kill(): void;
}

/** What a connection reports. More may follow an error or an exit. */
export interface Listener {
  onMessage(message: FromWorker): void;
  onError(error: unknown): void;
  /** `how` completes "the worker …". */
  onExit(how: string): void;
}
