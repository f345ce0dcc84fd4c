import type { Awaitable } from "../../support/data/io.js";
import type { Ask } from "../../support/terminal/questions.js";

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
  /** Leaves the innermost context, without asking its `mayLeave`. At the top it does nothing. */
  leaveContext(): void;
  /** Does what `terminal length` and `terminal width` do. */
  setTerminal(size: { readonly length?: number; readonly width?: number }): void;
  /** Ends the session, once any command that is running has ended. */
  close(): void;
}

/** How a group behaves while it is a session's context. */
export interface Mode {
  /** A line above each prompt, such as `[edit]`. */
  readonly heading?: string;
  /** Follows the program's name in the prompt, in place of the context's words and `>`. */
  readonly mark?: string;
  /** Called as the operator leaves, by any command or key. False, or a throw, keeps them in the context. */
  readonly mayLeave?: (session: Session, ask: Ask) => Awaitable<boolean>;
}
