import type { Io } from "../../support/data/io.js";
import type { Question } from "../../support/terminal/questions.js";
import type { LogLevel, Progress, ProgressOptions } from "./context.js";
import type { User } from "./session.js";

/** Someone whom a command runs for, with the ways in which they take its questions, its log and its result. */
export interface Client extends Io {
  readonly user?: User | undefined;
  /** Puts a question to the operator. The default asks on `stdin`, if that is a terminal. */
  readonly ask?: ((question: Question, signal: AbortSignal) => Promise<unknown>) | undefined;
  /** Hears every `ctx.log`, besides stderr. */
  readonly onLog?: ((level: LogLevel, message: string) => void) | undefined;
  /** Makes each progress bar, or without `total` each spinner. The default draws on stderr, if that is a terminal. */
  readonly meter?: ((options: Partial<ProgressOptions>) => Progress) | undefined;
  /** Takes the result as data. The default writes it to stdout. */
  readonly results?: Results | undefined;
}

/** Takes a command's result as data, in place of stdout. Give it to `callCommand` as `results`. */
export interface Results {
  /** Called first, if the handler has returned a stream. */
  beginStream(): void;
  /** Takes the result, or each item of a stream. Throwing stops the command, and a promise holds a stream back. */
  add(value: unknown): unknown;
  /** @internal The result is sorted and formatted where it arrives, so it must come as the handler gave it. */
  readonly isRelayed?: boolean;
}
