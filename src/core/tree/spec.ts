import type { Awaitable, Io } from "../../support/data/io.js";
import type { Columns } from "../../support/text/columns.js";
import type { Context } from "./context.js";
import type { AllValues, HandlerContext, HandlerValues, Inheritance } from "./handler-types.js";
import type { HelpPage } from "./help.js";
import type { Params, Wanted } from "./param.js";
import type { Plugin } from "./plugin.js";
import type { Mode } from "./session.js";

type None = Record<never, never>;

/** What a group knows of a child without loading it. */
export interface Listing {
  /** One line, for lists of commands. */
  readonly summary?: string;
  /** The heading that it stands under in its group's `--help`, in place of "Commands". */
  readonly heading?: string;
  /** Other names that run it. */
  readonly aliases?: readonly string[];
  /** Old names, which are hidden and work with a warning. */
  readonly formerly?: readonly string[];
  /** Leaves it out of help and completion. It still runs. */
  readonly hidden?: boolean;
  /** Warns on use. A string is advice to add to the warning. */
  readonly deprecated?: boolean | string;
  /** The lowest role that a daemon's operator needs. It covers the commands below, too. */
  readonly role?: string;
  /** Only for the process's own command line: absent from the shell and the daemon, and never forwarded. */
  readonly oneShot?: boolean;
}

/** A rule between options, by their keys. A default does not count as given, nor does a flag that is false. */
export type Rule<V = Record<string, unknown>> =
  | { readonly conflicts: readonly (keyof V & string)[] }
  | { readonly exactlyOne: readonly (keyof V & string)[] }
  | { readonly allOrNone: readonly (keyof V & string)[] }
  | { readonly when: keyof V & string; readonly implies: Partial<V> }
  | { readonly when: keyof V & string; readonly requires: readonly (keyof V & string)[] };

export type Rules<A, O, I> = readonly Rule<AllValues<A, O, I>>[];

/** One item of a streamed result, or else the whole result. */
type Shown<R> = R extends AsyncIterable<infer Item> ? Item : Exclude<R, undefined | void>;

/** The compiler checks a definition once before it has inferred the result. Columns declared apart must pass then. */
type UntilKnown<R> = unknown extends R ? object : never;

/** A string is written as it is. In a list, a string is one line and records make a table, with control codes escaped. */
export type Text = string | readonly (string | readonly object[])[];

/** `any` and `never` are assignable to a string, but say nothing of the result. */
type IsString<T> = 0 extends 1 & T ? false : [T] extends [never] ? false : [T] extends [string] ? true : false;

/**
 * What `text` may return for the result `T`: nothing, if it could never be called. The test goes through a key, since a
 * plain conditional would also refuse every `text` in a function that is generic in its result.
 */
type TextFor<T> = { [K in "string" as IsString<T> extends true ? K : never]: true } extends { string: true }
  ? { "text is never called, because a string is printed as it is": never }
  : Text;

export interface CommandSpec<A = Params, O = Params, I = Inheritance, R = unknown, L = readonly Rule[]>
  extends Listing {
  /** Names a command in definition errors and in the usage of `cmd.parse`. In a group, its key is its name. */
  readonly name?: string;
  /** The long text of `--help`. */
  readonly description?: string;
  /** Whole command lines, for `--help`. */
  readonly examples?: readonly (string | { readonly line: string; readonly help: string })[];
  /** More sections for `--help`: heading to text. */
  readonly sections?: Readonly<Record<string, string>>;
  /** The parameters that are given by position, such as `{ file: t.path() }`. They fill in the order of their keys. */
  readonly args?: A;
  /** The parameters that are given by name. The key `dryRun` is typed `--dry-run`. */
  readonly options?: O;
  /** The scopes, or the parameters of groups above, that the handler uses. The program checks that they are there. */
  readonly inherits?: I;
  /** Rules between options, such as `{ conflicts: ["tcp", "udp"] }`. */
  readonly rules?: L;
  /** The handler. What it returns is printed. It may be async, or an async generator that streams its result. */
  readonly run?: (values: NoInfer<HandlerValues<A, O, I, L>>, ctx: NoInfer<HandlerContext<I>>) => R;
  /** Turns the result, or each item of a stream, into text. A string and `--json` bypass it. */
  readonly text?: (result: Shown<Awaited<R>>, values: NoInfer<HandlerValues<A, O, I, L>>) => TextFor<Shown<Awaited<R>>>;
  /** The fields that its table shows, in order. Write it below `run`, whose result gives it its types. */
  readonly columns?: Columns<Shown<Awaited<R>>> | UntilKnown<R>;
}

/** What a group shares with the commands below it. `M` is what `context` returns. */
export interface ScopeSpec<A = Params, O = Params, I = Inheritance, M = object | undefined> {
  readonly args?: A;
  readonly options?: O;
  /** The scopes that this one builds on. They run first. */
  readonly inherits?: I;
  readonly rules?: NoInfer<Rules<A, O, I>>;
  /** Returns members to add to `ctx`. Throwing stops the command. */
  context?(values: NoInfer<AllValues<A, O, I>>, ctx: NoInfer<HandlerContext<I>>): Awaitable<M>;
  /** Wraps the inner scopes and the handler. `next()` resolves to their result, and what this returns takes its place. */
  around?(
    next: () => Promise<unknown>,
    values: NoInfer<AllValues<A, O, I>>,
    ctx: NoInfer<HandlerContext<I> & MembersOf<M>>,
  ): unknown;
}

/** A `context` that only checks something returns no members. */
export type MembersOf<M> = [M] extends [object] ? Readonly<M> : None;

export interface GroupSpec<A = Params, O = Params, I = Inheritance, R = unknown, L = readonly Rule[]>
  extends CommandSpec<A, O, I, R, L> {
  /** The commands and groups below it. Each key is the name that is typed. */
  readonly commands?: Readonly<Record<string, Wanted<Child, "Wrap it in command(), group() or lazy()">>>;
  /** The name of the command that runs when none is named. */
  readonly default?: string;
  /** Takes over at a word that names no command. That word is its first. */
  readonly catchAll?: Child;
  /** What the shell's prompt shows in this context, in place of the words that lead to it. */
  readonly prompt?: string;
  /** How it behaves as a context. With `false` it is none, and its name alone is an incomplete command. */
  readonly mode?: Mode | false;
  /** @internal It stands for a program of another library, whose own rules say what its words mean. */
  readonly adapted?: boolean;
}

export interface ProgramSpec<A = Params, O = Params, R = unknown, I = None, L = readonly Rule[]>
  extends GroupSpec<A, O, I, R, L> {
  /** The name in usage lines and before errors. */
  readonly name: string;
  /** Turns on `--version`, which prints it. */
  readonly version?: string;
  /** The first line of a bare run and of a session. The default is the name and the version. */
  readonly banner?: string;
  /** Lets an option be named without dashes, and turns on `?` help. */
  readonly keywords?: boolean;
  /** Lets argv use unique prefixes, as typed lines always may. */
  readonly abbreviations?: boolean;
  /** Asks at a terminal for required values that are missing. */
  readonly askMissing?: boolean;
  readonly plugins?: readonly Plugin[];
  /** Gets each page of `--help` as data. Returns the page to show, or its whole text. */
  readonly help?: (page: HelpPage) => Awaitable<HelpPage | string>;
  /** Gets each failure, on every channel. Returns an error to take its place, or nothing to keep it. */
  readonly onError?: (error: unknown, ctx: Context) => Awaitable<Error | undefined | void>;
}

export interface LazySpec extends Listing {
  /** Resolves to a command or a group, or to a module whose default export is one. */
  readonly load: () => Awaitable<
    Child | Wanted<{ readonly default: Child }, "The module must export its command as default">
  >;
}

/** Anything that can stand in `commands`. */
export interface Child {
  readonly kind: "command" | "group" | "lazy";
}

/** The second argument of a command's `parse`. */
export interface ParseOptions {
  /** Where `env` settings are looked up. The default is an empty environment. */
  readonly env?: Io["env"];
  /** Lets an option be named without dashes, as in a program with `keywords: true`. */
  readonly keywords?: boolean;
}

/** What `command()` returns. List it in a group's `commands`, or call `parse` to get its values without running it. */
export interface Command<V = Record<string, unknown>> extends Child {
  /** The typed values of these words. Throws `UsageError`. */
  parse(argv: readonly string[], options?: ParseOptions): V;
}

/** What `program()` returns. Call `main()` to run it, or pass it to `invoke` or `serve`. */
export interface Program {
  readonly name: string;
  readonly version: string | undefined;
  /** Runs as the process: its streams, signals and exit code. */
  main(argv?: readonly string[]): Promise<void>;
  /** Runs with the given surroundings, and the process's for any left out. Resolves to the exit code. */
  run(argv: readonly string[], io?: Partial<Io>): Promise<number>;
}
