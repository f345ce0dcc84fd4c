/** An operator of a daemon. */
export interface User {
  readonly name: string;
  readonly role: string;
}

/** One operator's stay in a shell or on a daemon, from the first prompt or line to the last. */
export interface Session {
  /** Who is logged in. Undefined outside a daemon. */
  readonly user: User | undefined;
  /** What is kept under a key for this session alone. `create` makes it on first use. */
  state<T>(key: string | symbol, create: () => T): T;
  /** Shows the operator a line, also between commands. A half-typed line makes way, and control codes are escaped. */
  notify(message: string): void;
  /** Registers cleanup for the end of the session. It runs last to first, however the session ends. */
  defer(cleanup: () => unknown): void;
  /** Ends the session, once any command that is running has ended. */
  close(): void;
}
