import { copyOf, keepPerRun } from "../mount/per-run.js";
import { allOf, type Command } from "./command.js";

/** What a run changes on a command. The last two are changed by `parse`. */
const RESULTS = [
  ...["args", "rawArgs", "processedArgs", "_optionValues", "_optionValueSources"],
  ...["_exitCallback", "_executeSubCommand"],
];

/**
 * Makes one program fit for many runs. The returned function puts it back as it is now. Commander's own way to do that
 * came in version 13, and keeps what a run has added to a default such as `[]`.
 */
export function reuse(program: Command): () => Command {
  const commands = allOf(program);
  if (!commands.every((command) => command._optionValues && command._optionValueSources)) {
    throw new TypeError(
      "fromCommander() cannot reuse a Command of this version. Give it a function that makes a new one",
    );
  }
  const mirrors = commands.map(mirrorOptions);
  const holders = commands.flatMap((command) => [
    { holder: command, keys: [...RESULTS.filter((key) => key in command), ...optionProperties(command)] },
    ...[...command.options, ...command.registeredArguments].map((holder) => ({ holder, keys: ["defaultValue"] })),
  ]);
  const initial = holders.map(({ holder, keys }) =>
    Object.fromEntries(keys.map((key) => [key, Reflect.get(holder, key)])),
  );
  // Work that a run leaves behind, as after an interrupt, must not act on the values of the next.
  for (const { holder, keys } of holders) keepPerRun(holder, keys);
  for (const command of commands) command.restoreStateBeforeParse &&= () => {};

  return () => {
    // One copy of it all, since commander knows a default by its identity.
    const fresh = copyOf(initial);
    for (const [index, { holder }] of holders.entries()) Object.assign(holder, fresh[index]);
    for (const refresh of mirrors) refresh();
    return program;
  };
}

/** The names under which `storeOptionsAsProperties()` keeps values on the command itself. */
function optionProperties(command: Command): string[] {
  return command.opts() === command._optionValues ? [] : command.options.map((option) => option.attributeName());
}

/**
 * A program may have kept `program.opts()` from before any parse. That one object follows the run whose turn it is.
 * The returned function starts it afresh.
 */
function mirrorOptions(command: Command): () => void {
  const { _optionValues: kept = {}, setOptionValueWithSource } = command;
  command._optionValues = { ...kept };
  command.setOptionValueWithSource = (key, value, source) => {
    kept[key] = value;
    return setOptionValueWithSource.call(command, key, value, source);
  };
  return () => {
    for (const key of Object.keys(kept)) delete kept[key];
    Object.assign(kept, command._optionValues);
  };
}
