import { CommandError } from "../tree/errors.js";
import type { Program } from "../tree/spec.js";
import { mount, scriptName } from "./mount/program.js";
import type { ProgramSettings } from "./mount/settings.js";
import type { OptionSketch, Sketch } from "./mount/sketch.js";

/** A `Command` of commander 12 or later. */
export interface CommanderProgram {
  name(): string;
  parseAsync(argv: string[], options: { from: "user" }): Promise<unknown>;
}

/** What is read of a command. Commander has no public way to ask for the members with an underscore. */
interface Command extends CommanderProgram {
  readonly commands: readonly Command[];
  readonly options: readonly Option[];
  readonly registeredArguments: readonly Argument[];
  aliases(): string[];
  summary(): string;
  description(): string;
  version(): string | undefined;
  listenerCount(event: string): number;
  _executeSubCommand: unknown;
  readonly _hidden: boolean;
  readonly _actionHandler: unknown;
  readonly _executableHandler: boolean;
  readonly _defaultCommandName: string | null;
  readonly _allowUnknownOption: boolean;
  readonly _passThroughOptions: boolean;
  readonly _versionOptionName?: string;
}

interface Argument {
  name(): string;
  readonly description: string;
  readonly required: boolean;
  readonly variadic: boolean;
  readonly argChoices?: string[];
  readonly defaultValue?: unknown;
  readonly defaultValueDescription?: string;
}

interface Option extends Argument {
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

/**
 * Mounts a program written with commander 12 or later as a native one. `build` must make a new program each time: each
 * run gets its own, which is why no run sees the values of another.
 */
export function fromCommander(build: () => CommanderProgram, settings: ProgramSettings = {}): Program {
  const made = new WeakSet<Command>();
  const make = (): Command => {
    const command = (typeof build === "function" ? build() : undefined) as Command | undefined;
    if (!Array.isArray(command?.registeredArguments)) {
      throw new TypeError("fromCommander() needs a function that returns a Command of commander 12 or later");
    }
    if (made.has(command)) throw new TypeError("fromCommander() needs a new Command from each call of its function");
    made.add(command);
    return command;
  };
  let unused: Command | undefined = make();
  const name = settings.name ?? (unused.name() || scriptName());

  return mount(
    sketchOf(unused, true),
    { version: unused.version(), ...settings, name },
    async (words, refuseExecutable) => {
      const command = unused ?? make();
      unused = undefined;
      if (!command.name()) (command.name as (name: string) => unknown)(name);
      if (refuseExecutable) replaceStarter(command, refuseExecutable);
      try {
        await command.parseAsync(words, { from: "user" });
      } catch (error) {
        // With exitOverride(), commander throws where it would exit, after it has printed the reason.
        const { name: kind, code, exitCode } = Object(error) as { name?: string; code?: string; exitCode?: number };
        if (kind !== "CommanderError") throw error;
        if (exitCode) throw new CommandError("", { code, exitCode });
      }
    },
  );
}

function replaceStarter(command: Command, start: () => never): void {
  command._executeSubCommand = start;
  for (const child of command.commands) replaceStarter(child, start);
}

function sketchOf(command: Command, isRoot = false): Sketch {
  const { commands, options, _executableHandler: isExecutable, _defaultCommandName: preset } = command;
  const [first, ...more] = command.description().split("\n");
  const version = options.find((option) => isRoot && option.attributeName() === command._versionOptionName);
  const named = commands.filter((child) => child.name() !== "*");
  const runs = !commands.length || (Boolean(command._actionHandler) && !preset);
  const takesUnknown = isExecutable || command._allowUnknownOption || command._passThroughOptions;
  const takesWords = runs || named.length < commands.length || command.listenerCount("command:*") > 0;
  const mayBeImplied = options.some((option) => option.implied);
  return {
    summary: command.summary() || first || undefined,
    description: (command.summary() ? command.description() : more.join("\n").trim()) || undefined,
    aliases: command.aliases(),
    hidden: command._hidden,
    // It inherits the process's own streams.
    oneShot: isExecutable || undefined,
    args: command.registeredArguments.map((arg) => ({
      ...parameterOf(arg),
      name: arg.name(),
      required: arg.required && !isExecutable,
    })),
    options: options.filter((option) => option !== version).map((option) => optionOf(option, mayBeImplied)),
    commands: new Map(named.map((child) => [child.name(), sketchOf(child)])),
    runs,
    default: named.find((child) => child.name() === preset)?.name(),
    extra: !takesWords ? undefined : takesUnknown ? "anything" : "words",
    versionOption: version && optionOf(version, false),
  };
}

function optionOf(option: Option, mayBeImplied: boolean): OptionSketch {
  return {
    ...parameterOf(option),
    spellings: [option.long ?? [], option.short ?? []].flat(),
    value: option.required ? "required" : option.optional ? "optional" : undefined,
    placeholder: /[<[](.+?)(?:\.\.\.)?[>\]]/.exec(option.flags)?.[1],
    required: option.mandatory && !option.envVar && !mayBeImplied,
    hidden: option.hidden,
  };
}

function parameterOf({ description, variadic, argChoices, defaultValue, defaultValueDescription }: Argument) {
  return { help: description, variadic, choices: argChoices, default: defaultValueDescription ?? defaultValue };
}

export type { ProgramSettings };
export default fromCommander;
