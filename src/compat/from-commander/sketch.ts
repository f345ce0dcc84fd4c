import type { ArgSketch, OptionSketch, Sketch } from "../mount/sketch.js";
import type { Argument, Command, Option } from "./command.js";

/**
 * What the native tree shows of a command. Where a private member is missing, the tree lets the words through, and
 * commander judges them.
 */
export function sketchOf(command: Command, isRoot = false): Sketch {
  const { commands, options, _defaultCommandName: preset } = command;
  const [first, ...more] = command.description().split("\n");
  const version = options.find((option) => isRoot && option.attributeName() === command._versionOptionName);
  const named = commands.filter((child) => child.name() !== "*");
  const runs = !commands.length || preset === undefined || (command._actionHandler !== null && !preset);
  const takesUnknown =
    preset === undefined || command._allowUnknownOption !== false || command._passThroughOptions !== false;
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
  const takesMore = raw && command._allowExcessArguments !== false && !args.at(-1)?.variadic;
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
