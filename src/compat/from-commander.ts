import { CommandError } from "../core/tree/errors.js";
import type { Program } from "../core/tree/spec.js";
import { mount, scriptName } from "./mount/program.js";
import type { ProgramSettings } from "./mount/settings.js";
import type { ArgSketch, OptionSketch, Sketch } from "./mount/sketch.js";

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
  _exitCallback: ((error: Exit) => void) | null;
  readonly _hidden: boolean;
  readonly _actionHandler: unknown;
  readonly _executableHandler: boolean;
  readonly _defaultCommandName: string | null;
  readonly _allowUnknownOption: boolean;
  readonly _allowExcessArguments: boolean;
  readonly _passThroughOptions: boolean;
  readonly _versionOptionName?: string;
}

/** What commander throws where it would exit, if the program has called `exitOverride()`. */
interface Exit {
  readonly code: string;
  readonly exitCode: number;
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
      if (refuseExecutable) for (const one of allOf(command)) one._executeSubCommand = refuseExecutable;
      await parse(command, words);
    },
  );
}

/** Commander has printed the reason for an exit that it throws. Of an error that an action throws, it has not. */
async function parse(program: Command, words: string[]): Promise<void> {
  let exit: Exit | undefined;
  for (const command of allOf(program)) {
    const override = command._exitCallback;
    command._exitCallback &&= (error) => {
      exit = error;
      override?.call(command, error);
    };
  }
  try {
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    if (!exit || error !== exit) throw error;
    if (exit.exitCode) throw new CommandError("", { code: exit.code, exitCode: exit.exitCode });
  }
}

function allOf(command: Command): Command[] {
  return [command, ...command.commands.flatMap(allOf)];
}

function sketchOf(command: Command, isRoot = false): Sketch {
  const { commands, options, _defaultCommandName: preset } = command;
  const [first, ...more] = command.description().split("\n");
  const version = options.find((option) => isRoot && option.attributeName() === command._versionOptionName);
  const named = commands.filter((child) => child.name() !== "*");
  const runs = !commands.length || (Boolean(command._actionHandler) && !preset);
  const takesUnknown = command._allowUnknownOption || command._passThroughOptions;
  const takesWords = runs || named.length < commands.length || command.listenerCount("command:*") > 0;
  const mayBeImplied = options.some((option) => option.implied);
  return {
    summary: command.summary() || first || undefined,
    description: (command.summary() ? command.description() : more.join("\n").trim()) || undefined,
    aliases: command.aliases(),
    hidden: command._hidden,
    isExecutable: command._executableHandler,
    args: argsOf(command),
    options: options.filter((option) => option !== version).map((option) => optionOf(option, mayBeImplied)),
    commands: new Map(named.map((child) => [child.name(), sketchOf(child)])),
    runs,
    default: named.find((child) => child.name() === preset)?.name(),
    extra: !takesWords ? undefined : takesUnknown ? "anything" : "words",
    versionOption: version && optionOf(version, false),
  };
}

function argsOf(command: Command): ArgSketch[] {
  const raw = command._passThroughOptions && !command.commands.length;
  const args = command.registeredArguments.map((arg): ArgSketch => {
    return { ...parameterOf(arg), name: arg.name(), required: arg.required, raw: raw && arg.variadic };
  });
  const takesMore = raw && command._allowExcessArguments && !args.at(-1)?.variadic;
  return takesMore ? [...args, { name: "words", variadic: true, raw }] : args;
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
