import { errorData } from "../../core/run/report.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import { causesOf, describeThrown, textOf } from "../../support/text/thrown.js";
import type { End } from "./messages.js";

/** Something thrown, as data. */
export interface Failure {
  readonly kind: "usage" | "command" | "other";
  readonly message: string;
  readonly name?: string | undefined;
  readonly code?: string | undefined;
  readonly exitCode?: number | undefined;
  readonly stack?: string | undefined;
  readonly word?: string | undefined;
  readonly expected?: string | undefined;
  readonly suggestion?: string | undefined;
  /** They cross apart from the message, because only the controller knows which values are secret. */
  readonly cause?: Failure | undefined;
}

export function toFailure(error: unknown): Failure {
  const cause = causesOf(error).reduceRight<Failure | undefined>(
    (inner, one) => ({ ...withoutCause(one), cause: inner }),
    undefined,
  );
  return cause ? { ...withoutCause(error), cause } : withoutCause(error);
}

function withoutCause(error: unknown): Failure {
  const message = error instanceof CommandError ? textOf(error.message) : describeThrown(error);
  const data = { ...errorData(error), message };
  if (!(error instanceof Error)) return { kind: "other", message: data.message };
  const { code } = error as NodeJS.ErrnoException;
  const name = textOf(error.name) || undefined;
  const stack = textOf(error.stack) || undefined;
  if (!(error instanceof CommandError))
    return { kind: "other", message: data.message, name, stack, code: typeof code === "string" ? code : undefined };
  return { ...data, kind: error instanceof UsageError ? "usage" : "command", name, stack, exitCode: error.exitCode };
}

export function toError({ kind, message, cause, ...fields }: Failure): Error {
  const error = new { usage: UsageError, command: CommandError, other: Error }[kind](message);
  if (cause) Object.defineProperty(error, "cause", { value: toError(cause), writable: true, configurable: true });
  return Object.assign(error, Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)));
}

/** The end of an assignment that failed through no error of its handler's. */
export function failed(code: string, message: string): End & { readonly failure: Failure } {
  return { kind: "end", failure: { kind: "command", code, message } };
}

/** The exit code is that of timeout(1). */
export function timeLimit(milliseconds: number): CommandError {
  return new CommandError(`stopped at its time limit of ${milliseconds / 1000}s`, { code: "timeout", exitCode: 124 });
}
