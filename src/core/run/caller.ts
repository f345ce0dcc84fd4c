import type { Io, LogLevel, Question, User } from "../tree/context.js";
import { CommandError } from "../tree/errors.js";

/** Whoever a command runs for: the process, a test, a session, a forwarded run. */
export interface Caller extends Io {
  readonly user?: User | undefined;
  /** Renders results as JSON, whatever the words say. */
  readonly json?: boolean | undefined;
  /** Set when `signal` can never abort, which spares watching it. */
  readonly steady?: boolean | undefined;
  /** `signal.aborted`, without the cost of making a signal. */
  readonly aborted: boolean;
  /** Puts a question to the operator. The default asks on `stdin`, if that is a terminal. */
  readonly ask?: ((question: Question, signal: AbortSignal) => Promise<unknown>) | undefined;
  /** Hears every `ctx.log`, besides stderr. */
  readonly onLog?: ((level: LogLevel, message: string) => void) | undefined;
  /** Told when an interrupted handler has been left running. */
  readonly onAbandon?: (() => void) | undefined;
  /** Present when the run is the process's own. It stops `main()` from handling signals, so that the caller can. */
  readonly releaseSignals?: (() => void) | undefined;
}

/** The reason of an aborted signal. It prints nothing. */
export function interruption(exitCode = 130): CommandError {
  return new CommandError("", { code: "interrupted", exitCode });
}

/** Why an aborted signal was aborted, as a command's error. A reason of any other kind is a plain interrupt. */
export function reasonOf(signal: AbortSignal): CommandError {
  return signal.reason instanceof CommandError ? signal.reason : interruption();
}

/** Whether there is an operator to put a question to. Stdin is looked at last, since that opens it. */
export function canAsk(caller: Io & Pick<Caller, "ask">): boolean {
  return caller.ask !== undefined || (caller.stderr.isTTY === true && caller.stdin.isTTY === true);
}
