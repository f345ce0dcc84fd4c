/** A `Command` of commander 12 or later. */
export interface CommanderProgram {
  name(): string;
  parseAsync(argv: string[], options: { from: "user" }): Promise<unknown>;
}

/**
 * What is used of a command. Commander has no public way to reach the members with an underscore, so any release may
 * drop one.
 */
export interface Command extends CommanderProgram {
  readonly commands: readonly Command[];
  readonly options: readonly Option[];
  readonly registeredArguments: readonly Argument[];
  aliases(): string[];
  summary(): string;
  description(): string;
  version(): string | undefined;
  listenerCount(event: string): number;
  opts(): Record<string, unknown>;
  setOptionValueWithSource(key: string, value: unknown, source: string): unknown;
  /** From commander 13. */
  restoreStateBeforeParse?(): void;
  _optionValues?: Record<string, unknown>;
  readonly _optionValueSources?: object;
  _executeSubCommand?: unknown;
  _exitCallback?: ((error: Exit) => void) | null;
  readonly _hidden?: boolean;
  readonly _actionHandler?: unknown;
  readonly _executableHandler?: boolean;
  readonly _defaultCommandName?: string | null;
  readonly _allowUnknownOption?: boolean;
  readonly _allowExcessArguments?: boolean;
  readonly _passThroughOptions?: boolean;
  readonly _versionOptionName?: string;
}

/** What commander throws where it would exit, if the program has called `exitOverride()`. */
export interface Exit {
  readonly code: string;
  readonly exitCode: number;
}

export interface Argument {
  name(): string;
  readonly description: string;
  readonly required: boolean;
  readonly variadic: boolean;
  readonly argChoices?: string[];
  readonly defaultValue?: unknown;
  readonly defaultValueDescription?: string;
}

export interface Option extends Argument {
  attributeName(): string;
  readonly flags: string;
  readonly short?: string;
  readonly long?: string;
  readonly optional: boolean;
  readonly mandatory: boolean;
  readonly hidden: boolean;
  readonly envVar?: string;
  readonly implied?: object;
}

/** A command and all those below it. */
export function allOf(command: Command): Command[] {
  return [command, ...command.commands.flatMap(allOf)];
}
