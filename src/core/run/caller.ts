import type { Io } from "../../support/data/io.js";
import type { Grammar, Scanner } from "../parse/scanner.js";
import type { Client, Results } from "../tree/client.js";
import type { Context } from "../tree/context.js";
import { CommandError } from "../tree/errors.js";
import type { Job } from "../tree/job.js";
import type { OwnProcess } from "../tree/plugin.js";
import type { Session } from "../tree/session.js";
import type { View } from "./view.js";

export type { Client, Results };

/** The text of a value, in pieces. */
export type LayOut = (value: unknown) => Iterable<string>;

/** How a result is written in a process that has other work to attend to meanwhile. */
export interface Pacing {
  /** A promise, to wait for, when it is time to let that work run. */
  pause(): Promise<void> | undefined;
  isLarge(value: unknown): boolean;
  /** Writes a large value in pieces. With `isLine`, text is ended with a line break. */
  write(value: unknown, ctx: Context, layOut: LayOut | undefined, isLine: boolean): Promise<void>;
}

/** Whoever a command runs for: the process, a test, a session, a forwarded run, a call from another command. */
export interface Caller extends Client {
  readonly session?: Session | undefined;
  /** The roles that the role of `user` is one of, lowest first. */
  readonly roles?: readonly string[] | undefined;
  /** What the operator's session refuses. */
  readonly refusal?: Grammar["refusal"];
  readonly job?: Job | undefined;
  readonly ownProcess?: OwnProcess | undefined;
  /** For a call that another command makes: the caller of that one, whose command line chose the config. */
  readonly outer?: Caller | undefined;
  readonly pacing?: Pacing | undefined;
  /**
   * Lets go of the terminal while `work` runs. It is for a caller that holds this process's own, as a local shell does.
   */
  readonly handOver?: (<T>(work: () => Promise<T>) => Promise<T>) | undefined;
  /** Renders results as JSON, whatever the words say. */
  readonly json?: boolean | undefined;
  /** What filters or a plugin have asked to be made of the result. */
  view?: View | undefined;
  /** Set when `signal` can never abort, which spares watching it. */
  readonly neverAborts?: boolean | undefined;
  /** `signal.aborted`, without the cost of making a signal. */
  readonly aborted: boolean;
  /** Told when the values have been accepted, before any hook or handler. Rejecting stops the command. */
  readonly onBegin?: (() => Promise<void>) | undefined;
  /** Shows a line on stderr once the filters have passed on all of the output. Absent where there can be none. */
  readonly afterOutput?: ((line: string) => void) | undefined;
  /** Told when an interrupted handler has been left running. */
  readonly onAbandon?: (() => void) | undefined;
  /** Told when there is cleanup to run, once `signal` has been read. */
  onCleanup?(): void;
  /** Gives the error for `ctx.print` to throw at a closed pipe. Nothing catches it in a timer, yet it is no crash. */
  excuse?(error: CommandError): CommandError;
  /** The scan of a one-shot run, once there is one. */
  scanner?: Scanner;
  /** The run, once its command has begun. */
  context?: Context;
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
