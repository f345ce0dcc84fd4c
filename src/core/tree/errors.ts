/** Marks a subclass's errors too, whatever name it gives them. */
const MARK = Symbol.for("bosun.CommandError");

export interface CommandErrorOptions {
  /** A stable name for this kind of failure. The default is `"failed"`. */
  readonly code?: string;
  /** The default is 1. */
  readonly exitCode?: number;
  /** What the operator can do about it. It is shown on a line of its own. */
  readonly hint?: string | undefined;
  readonly cause?: unknown;
}

/** A failure that the operator should read. With an empty message it sets the exit code and prints nothing. */
export class CommandError extends Error {
  override name = "CommandError";
  readonly code: string;
  readonly exitCode: number;
  declare readonly hint?: string;

  constructor(message: string, options: CommandErrorOptions = {}) {
    super(message, options);
    this.code = options.code ?? "failed";
    this.exitCode = options.exitCode ?? 1;
    if (options.hint !== undefined) this.hint = options.hint;
    Object.defineProperty(this, MARK, { value: true });
  }

  /** A plugin may bring its own copy of this package, whose errors count as these do. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: it is the class on the right of `instanceof`, perhaps a subclass.
    return isInstance(value, this);
  }
}

export interface UsageErrorOptions {
  /** A stable name for this kind of mistake. The default is `"usage"`. */
  readonly code?: string;
  /** What the operator can do about it. It is shown on a line of its own. */
  readonly hint?: string | undefined;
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
    const { code = "usage", suggestion, hint } = options;
    super(suggestion ? `${message}. Did you mean "${suggestion}"?` : message, { code, exitCode: 2, hint });
    this.word = options.word;
    this.expected = options.expected;
    this.suggestion = suggestion;
    this.index = options.index;
  }
}

/** The first release set no mark, so its errors are known by their names. */
function isInstance(value: unknown, kind: typeof CommandError): boolean {
  if (Object.prototype.isPrototypeOf.call(kind.prototype, value as object)) return true;
  const { name, code, exitCode } = (value ?? {}) as Partial<CommandError>;
  if (typeof code !== "string" || typeof exitCode !== "number") return false;
  const isUsage = name === "UsageError";
  if (kind === UsageError) return isUsage;
  return kind === CommandError && (isUsage || name === "CommandError" || MARK in (value as object));
}
