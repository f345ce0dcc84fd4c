import type { Program } from "../../core/tree/spec.js";
import { keepPerRun } from "../mount/per-run.js";
import { mount, scriptName } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import type { OptionSketch, Sketch } from "../mount/sketch.js";
import type { Command } from "./command.js";
import type { Option } from "./option.js";

/** The native form of a commander 2.20 program. */
export function toProgram(root: Command, settings: ProgramSettings): Program {
  const all = [root, ...root.commands];
  for (const command of all) {
    keepPerRun(command, ["args", "rawArgs", "_results", ...command.options.map((option) => option.attributeName())]);
    for (const option of command.options) keepPerRun(option, ["_seed"]);
  }
  keepPerRun(root, ["executeSubCommand"]);
  const name = settings.name ?? (root._name || scriptName());
  const version = root.options.find((option) => option.name() === root._versionOptionName);
  const hasStar = root.listenerCount("command:*") > 0;
  const sketch: Sketch = {
    ...sketchOf(root, version),
    // Only the root's commands are ever dispatched.
    commands: new Map(
      root.commands.filter((child) => child._name !== "*").map((child) => [child._name, childOf(child)]),
    ),
    runs: !root.commands.length || (hasStar && root._args.length > 0),
    default: root.defaultExecutable,
    extra: root._allowUnknownOption ? "anything" : hasStar || !root.commands.length ? "words" : undefined,
    versionOption: version && optionOf(version),
  };
  return mount(sketch, { version: root._version, ...settings, name }, async (words, refuseExecutable) => {
    if (refuseExecutable) root.executeSubCommand = refuseExecutable;
    const results: unknown[] = [];
    for (const command of all) command._results = results;
    root.parse([process.execPath, process.argv[1] ?? name, ...words]);
    await Promise.all(results);
  });
}

function childOf(command: Command): Sketch {
  return {
    ...sketchOf(command),
    isExecutable: command.parent?._execs[command._name] === true,
    aliases: command._alias ? [command._alias] : [],
    hidden: command._noHelp,
    runs: true,
    extra: command._allowUnknownOption ? "anything" : "words",
  };
}

function sketchOf(command: Command, version?: Option): Sketch {
  return {
    summary: command._description,
    args: command._args.map((arg) => ({ ...arg, help: command._argsDescription?.[arg.name] })),
    options: command.options.filter((option) => option !== version).map(optionOf),
  };
}

function optionOf({ flags, short, long, required, optional, description, defaultValue }: Option): OptionSketch {
  return {
    spellings: short ? [long, short] : [long],
    value: required ? "required" : optional ? "optional" : undefined,
    placeholder: /[<[](.+?)[>\]]/.exec(flags)?.[1],
    help: description,
    default: defaultValue,
  };
}
