import type { Command } from "./command.js";

/** Reads the options that the parent left, and returns what an action is called with. */
export function valuesFor(command: Command, given: string[], left: string[]): unknown[] {
  const { args, unknown } = command.parseOptions(left);
  answerUnknown(command, unknown);
  // `given` is the parent's `args`, which programs expect to see changed along with it.
  const values: unknown[] = args.length ? [...args, ...given] : given;
  command._args.forEach(({ name, required, variadic }, at) => {
    if (required && (values[at] ?? null) === null) command.missingArgument(name);
    else if (variadic) {
      if (at < command._args.length - 1) command.variadicArgNotLast(name);
      values[at] = values.splice(at);
    }
  });
  values[command._args.length || values.length] = command;
  return values;
}

/** Shows help if that is among the unknown options, and otherwise reports the first. */
export function answerUnknown(command: Command, unknown: readonly string[]): void {
  if (unknown.includes("--help") || unknown.includes("-h")) {
    command.outputHelp();
    process.exit(0);
  }
  if (unknown.length) command.unknownOption(unknown[0] as string);
}
