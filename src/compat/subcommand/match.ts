import { type Opts, type ParsedArgs, parse } from "../minimist/parse.js";
import { OptionList, type OptionSpec } from "./option-list.js";

export type UsagePrinter = (args: ParsedArgs, help: string | undefined, usage: string) => unknown;

/** One entry of `commands`: its name, its options, and the function that runs it. */
export interface CommandSpec {
  /** Several words make a nested command: `"remote add"`. */
  name: string;
  help?: string;
  options?: readonly OptionSpec[];
  command: (args: ParsedArgs, options: OptionList) => unknown;
  usage?: UsagePrinter;
}

/** The first argument of `subcommand()`, when it is more than a list of commands. */
export interface Config {
  commands?: readonly CommandSpec[];
  /** Runs when there is no arg. */
  root?: { options?: readonly OptionSpec[]; command?: (args: ParsedArgs) => unknown };
  /** Options of the root and of every command. */
  defaults?: readonly OptionSpec[];
  /** Called first, whatever matches. */
  all?: (args: ParsedArgs) => unknown;
  /** Called when nothing matches. */
  none?: (args: ParsedArgs) => unknown;
  /** Answers `--help` and `-h`, or `option`, with the usage. */
  usage?: boolean | { help?: string; option?: Pick<OptionSpec, "name" | "abbr">; command?: UsagePrinter };
}

/** The second argument of `subcommand()`. */
export interface Settings {
  /** For the first parse, which finds the command. A command's own parse does not use them. */
  minimistOpts?: Opts;
}

/** Calls a handler. A command's is `deferred`. */
export type Caller = (call: () => unknown, deferred?: boolean) => void;

const HELP = { name: "help", abbr: "h" };

/** Finds what the words name and has `caller` call it. Returns whether anything matched. */
export function match(config: Config, settings: Settings, words: readonly string[], caller: Caller): boolean {
  const { root, defaults = [], all, none } = config;
  const usage = config.usage === true ? {} : config.usage || undefined;
  const wantsUsage = (args: ParsedArgs): unknown => {
    const { name, abbr } = usage?.option ?? HELP;
    return usage && (args[name] || (abbr && args[abbr]));
  };

  const rootOptions = new OptionList(root ? [...defaults, ...(root.options ?? [])] : []);
  const declared = root?.options || rootOptions.opts.length ? rootOptions.options() : {};
  const args = parse(words, { ...settings.minimistOpts, ...declared });
  if (all) caller(() => all(args));
  // The last match wins, not the longest: "remote add" must be listed after "remote".
  const found = config.commands?.findLast(({ name }) => name.split(" ").every((word, at) => word === args._[at]));
  if (found) {
    const options = new OptionList([...defaults, ...(found.options ?? [])]);
    const own = parse(words, options.options());
    own._ = own._.slice(found.name.split(" ").length);
    if (wantsUsage(own)) caller(() => (found.usage ?? printUsage)(own, found.help, options.usage()));
    else caller(() => found.command(own, options), true);
    return true;
  }
  if (usage && wantsUsage(args) && (root || !args._.length)) {
    const options = root ? rootOptions : new OptionList(defaults);
    caller(() => (usage.command ?? printUsage)(args, usage.help, options.usage()));
    return true;
  }
  if (root?.command && !args._.length) {
    caller(() => root.command?.(args));
    return true;
  }
  if (none) caller(() => none(args));
  return false;
}

function printUsage(_args: ParsedArgs, help: string | undefined, usage: string): void {
  if (help) process.stdout.write(`${help}\n`);
  process.stdout.write(usage);
}
