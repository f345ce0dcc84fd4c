export interface CommandErrorOptions {
  /** A stable name for this kind of failure. The default is `"failed"`. */
  readonly code?: string;
  /** The default is 1. */
  readonly exitCode?: number;
  readonly cause?: unknown;
}

/** A failure that the operator should read. With an empty message it sets the exit code and prints nothing. */
export class CommandError extends Error {
  override name = "CommandError";
  readonly code: string;
  readonly exitCode: number;

  constructor(message: string, options: CommandErrorOptions = {}) {
    super(message, options);
    this.code = options.code ?? "failed";
    this.exitCode = options.exitCode ?? 1;
  }
}

export interface UsageErrorOptions {
  /** A stable name for this kind of mistake. The default is `"usage"`. */
  readonly code?: string;
  /** The word at fault. */
  readonly word?: string | undefined;
  /** What should have stood there. */
  readonly expected?: string | undefined;
  /** A near match, which is added to the message. */
  readonly suggestion?: string | undefined;
  /** @internal The position of the word at fault, for the shell's caret. */
  readonly index?: number | undefined;
}

/** Bad input: exit code 2. */
export class UsageError extends CommandError {
  override name = "UsageError";
  readonly word: string | undefined;
  readonly expected: string | undefined;
  readonly suggestion: string | undefined;
  /** @internal */
  readonly index: number | undefined;

  constructor(message: string, options: UsageErrorOptions = {}) {
    const { code = "usage", suggestion } = options;
    super(suggestion ? `${message}. Did you mean "${suggestion}"?` : message, { code, exitCode: 2 });
    this.word = options.word;
    this.expected = options.expected;
    this.suggestion = suggestion;
    this.index = options.index;
  }
}
