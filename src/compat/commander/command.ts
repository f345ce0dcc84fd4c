import type { ChildProcess } from "node:child_process";
import type { EventEmitter } from "node:events";
import type { Program } from "../../core/tree/spec.js";
import type { ProgramSettings } from "../mount/settings.js";
import { answerUnknown, valuesFor } from "./action.js";
import { startExecutable } from "./executable.js";
import { commandHelp, helpInformation, optionHelp, padWidth, usageLine } from "./help.js";
import { type Coercion, matching, nextValue, Option } from "./option.js";
import { normalize, type ParseOptionsResult, parseOptions } from "./words.js";

export interface Arg {
  required: boolean;
  name: string;
  variadic: boolean;
}

/** The last argument of `.command(name, description, options)`. */
export interface CommandOptions {
  /** Leaves the command out of help. */
  noHelp?: boolean;
  /** For a git-style subcommand: it runs when none is named. */
  isDefault?: boolean;
}

/** Gets a value for each arg, and then the command. */
export type Action = (this: Command, ...values: never[]) => unknown;

const Emitter: new () => EventEmitter = process.getBuiltinModule("node:events").EventEmitter;

/**
 * A command of commander 2.20. The value of each option becomes a property of it. The names with an underscore are the
 * original's too, since programs read them.
 */
export class Command extends Emitter {
  [option: string]: unknown;
  commands: Command[] = [];
  options: Option[] = [];
  parent?: Command;
  args!: string[];
  rawArgs!: string[];
  executables?: boolean;
  defaultExecutable?: string;
  runningCommand?: ChildProcess;
  _execs: Record<string, boolean> = {};
  _allowUnknownOption = false;
  _args: Arg[] = [];
  _name: string;
  _alias?: string;
  _description?: string;
  _argsDescription?: Record<string, string> | undefined;
  _usage?: string;
  _version?: string;
  _versionOptionName?: string;
  _noHelp?: boolean;
  /** @internal What the actions have returned, where a session waits for them. */
  _results?: unknown[];

  constructor(name?: string) {
    super();
    this._name = name || "";
  }

  /** Adds a command and returns it. With a description it is another executable, and this command is returned. */
  command(syntax: string, description?: string | CommandOptions | null, options?: CommandOptions): Command {
    const isText = typeof description === "string";
    const { noHelp, isDefault } = (isText ? options : (description ?? options)) ?? {};
    const [name = "", ...args] = syntax.split(/ +/);
    const child = new Command(name).parseExpectedArgs(args);
    child._noHelp = Boolean(noHelp);
    child.parent = this;
    this.commands.push(child);
    if (!isText || !description) return child;
    child._description = description;
    this.executables = true;
    this._execs[name] = true;
    if (isDefault) this.defaultExecutable = name;
    return this;
  }

  /** Names the args: `<required> [optional] [variadic...]`. */
  arguments(syntax: string): this {
    return this.parseExpectedArgs(syntax.split(/ +/));
  }

  parseExpectedArgs(args: readonly string[]): this {
    for (const arg of args) {
      const inner = arg[0] === "<" || arg[0] === "[" ? arg.slice(1, -1) : "";
      const variadic = inner.length > 3 && inner.endsWith("...");
      if (inner) this._args.push({ required: arg[0] === "<", name: variadic ? inner.slice(0, -3) : inner, variadic });
    }
    return this;
  }

  action(action: Action): this {
    const listener = (args: string[] = [], unknown: string[] = []): void => {
      const result = action.apply(this, valuesFor(this, args, unknown) as never[]);
      this._results?.push(result);
    };
    const owner = this.parent ?? this;
    owner.on(`command:${this.parent ? this._name : "*"}`, listener);
    if (this._alias) owner.on(`command:${this._alias}`, listener);
    return this;
  }

  option(flags: string, description?: string, defaultValue?: unknown): this;
  option(
    flags: string,
    description: string,
    coerce: ((word: string, previous: never) => unknown) | RegExp,
    defaultValue?: unknown,
  ): this;
  option(flags: string, description?: string, third?: unknown, fourth?: unknown): this {
    const option = new Option(flags, description);
    const key = option.attributeName();
    const coerce = third instanceof RegExp ? matching(third) : typeof third === "function" ? third : undefined;
    const seed = !option.bool || (coerce ? fourth : third);
    Object.defineProperty(option, "_seed", { value: seed, configurable: true });
    if (seed !== undefined && (!option.bool || option.required || option.optional)) {
      this[key] = seed;
      option.defaultValue = seed;
    }
    this.options.push(option);
    return this.on(`option:${option.name()}`, (word: unknown) => {
      this[key] = nextValue(option, this[key], word, coerce as Coercion | undefined);
    });
  }

  allowUnknownOption(...given: [allow?: boolean]): this {
    this._allowUnknownOption = !given.length || Boolean(given[0]);
    return this;
  }

  /** Reads a whole `process.argv`, and calls the action that it names. Returns nothing if it starts an executable. */
  parse(argv: string[]): this {
    if (this.executables && !this.commands.some((child) => child._name === "help")) {
      this.command("help [cmd]", "display help for [cmd]");
    }
    this.rawArgs = argv;
    this._name ||= (argv[1] ?? "").replace(/^.*[\\/]|(?<=[^\\/])\.js$/g, "");
    const wantsHelp = this.executables && argv.length < 3 && !this.defaultExecutable;
    const { args, unknown } = this.parseOptions(this.normalize(wantsHelp ? ["--help"] : argv.slice(2)));
    this.args = args;
    const hasAction = this.listenerCount(`command:${args[0]}`) > 0;
    this.parseArgs(args, unknown);
    if (!this.executables || hasAction) return this;

    const named = this._execs[args[0] as string] === true ? args[0] : undefined;
    const found = named ?? (args[0] ? this.commands.find((child) => child._alias === args[0])?._name : undefined);
    if (found !== undefined && this._execs[found] === true) args[0] = found;
    else if (this.defaultExecutable) args.unshift(this.defaultExecutable);
    else return this;
    return this.executeSubCommand(argv, args, unknown) as never;
  }

  executeSubCommand(argv: readonly string[], args: readonly string[], unknown: readonly string[]): void {
    let [name = "", ...words] = [...args, ...unknown];
    if (name === "help") {
      if (!words.length) this.help();
      [name, words] = [words[0] as string, ["--help", ...words.slice(1)]];
    }
    this.runningCommand = startExecutable(argv[1] as string, name, words);
  }

  normalize(words: readonly string[]): string[] {
    return normalize(this, words);
  }

  parseOptions(words: readonly string[]): ParseOptionsResult {
    return parseOptions(this, words);
  }

  parseArgs(args: string[], unknown: string[] = []): this {
    if (!args.length) {
      answerUnknown(this, unknown);
      if (!this.commands.length && !this._args.some((arg) => arg.required)) this.emit("command:*");
    } else if (this.listenerCount(`command:${args[0]}`)) this.emit(`command:${args.shift()}`, args, unknown);
    else this.emit("command:*", args);
    return this;
  }

  optionFor(word: string): Option | undefined {
    return this.options.find((option) => option.is(word));
  }

  /** The values of the options, by their names in camel case. */
  opts(): Record<string, unknown> {
    const keys = this.options.map((option) => option.attributeName());
    return Object.fromEntries(keys.map((key) => [key, key === this._versionOptionName ? this._version : this[key]]));
  }

  missingArgument(name: string): void {
    fail(`missing required argument \`${name}'`);
  }

  optionMissingArgument(option: Option): void {
    fail(`option \`${option.flags}' argument missing`);
  }

  unknownOption(word: string): void {
    if (!this._allowUnknownOption) fail(`unknown option \`${word}'`);
  }

  variadicArgNotLast(name: string): void {
    fail(`variadic arguments must be last \`${name}'`);
  }

  version(): string | undefined;
  version(version: string, flags?: string): this;
  version(...given: [version?: string, flags?: string]): unknown {
    if (!given.length) return this._version;
    const option = new Option(given[1] || "-V, --version", "output the version number");
    this._version = given[0];
    this._versionOptionName = option.long.slice(2) || "version";
    this.options.push(option);
    return this.on(`option:${this._versionOptionName}`, () => {
      process.stdout.write(`${given[0]}\n`);
      process.exit(0);
    });
  }

  description(): string | undefined;
  description(text: string, args?: Record<string, string>): this;
  description(...given: [text?: string, args?: Record<string, string>]): unknown {
    if (!given.length) return this._description;
    [this._description, this._argsDescription] = given;
    return this;
  }

  /** The other name of the command that was added last, or of this one if it has none. */
  alias(): string | undefined;
  alias(alias: string): this;
  alias(...given: [alias?: string]): unknown {
    const command = this.commands.at(-1) ?? this;
    if (!given.length) return command._alias;
    if (given[0] === command._name) throw new Error("Command alias can't be the same as its name");
    command._alias = given[0];
    return this;
  }

  usage(): string;
  usage(text: string): this;
  usage(...given: [text?: string]): unknown {
    if (!given.length) return this._usage || usageLine(this);
    this._usage = given[0];
    return this;
  }

  name(): string;
  name(name: string): this;
  name(...given: [name?: string]): unknown {
    if (!given.length) return this._name;
    this._name = given[0] as string;
    return this;
  }

  padWidth(): number {
    return padWidth(this);
  }

  optionHelp(): string {
    return optionHelp(this);
  }

  commandHelp(): string {
    return commandHelp(this);
  }

  helpInformation(): string {
    return helpInformation(this);
  }

  /** Prints the help, as `edit` changes it, and then emits `--help`. */
  outputHelp(edit?: (text: string) => string): void {
    const text = this.helpInformation();
    process.stdout.write(edit ? edit(text) : text);
    this.emit("--help");
  }

  help(edit?: (text: string) => string): never {
    this.outputHelp(edit);
    return process.exit();
  }

  /** The native form of this program, for a shell, a daemon and completion. Call it in place of `parse`. */
  async toProgram(settings: ProgramSettings = {}): Promise<Program> {
    return (await import("./native.js")).toProgram(this, settings);
  }
}

function fail(problem: string): void {
  console.error("error: %s", problem);
  process.exit(1);
}
