import type { Awaitable, Context, Env, Io, User } from "./context.js";
import type { Params, Values } from "./param.js";
import type { Child, Program } from "./spec.js";

type OptionsOf<O> = Values<Record<never, never>, O>;

/** Adds to a program. Its commands and options give way to the program's own, and it applies once per `name`. */
export interface Plugin<O = Params> {
  readonly name: string;
  readonly commands?: Readonly<Record<string, Child>>;
  /** Options of every command, never keywords. Their values go to the hooks below, not to handlers. */
  readonly options?: O;
  /** Called once argv has been read, in a one-shot run. Returning an exit code takes the run over. */
  start?(start: Start): Awaitable<number | undefined | void>;
  /** Supplies the config phase. */
  config?(request: ConfigRequest, options: OptionsOf<O>): Awaitable<Config | undefined>;
  /** Returns members to add to the context. */
  context?(ctx: Context, options: OptionsOf<O>): Awaitable<object>;
  /** Called before each handler. Throwing stops the command. */
  before?(ctx: Context, values: Readonly<Record<string, unknown>>, options: OptionsOf<O>): unknown;
  /** Called after each handler, its output and its cleanup, however it ended. */
  after?(ctx: Context, outcome: Outcome): unknown;
}

export interface Start {
  readonly program: Program;
  readonly argv: readonly string[];
  /** The names that lead to the command that argv names. */
  readonly path: readonly string[];
  /** What the run is about to do. `"welcome"` is the banner and help of a run with no words. */
  readonly action: "run" | "help" | "version" | "welcome";
  /** Whether the command is bound to this process: marked `oneShot`, or external. */
  readonly oneShot: boolean;
  readonly io: Io;
}

export interface ConfigRequest {
  readonly program: Program;
  readonly path: readonly string[];
  readonly env: Env;
  readonly cwd: string;
  /** Set when the words come from a daemon's operator, who must not get to choose what the daemon loads. */
  readonly user: User | undefined;
  readonly warn: (message: string) => void;
}

export interface Config {
  /** Replaces the working folder of this run. */
  readonly cwd?: string;
  /** An option's value, as words for its own type to convert: one, or any number for a `multiple` option. */
  get(key: string): { readonly words: readonly string[]; readonly file: string } | undefined;
}

/** How a command ended. */
export interface Outcome {
  readonly code: number;
  /** What the handler returned. */
  readonly value?: unknown;
  readonly error?: unknown;
}
