import type { Readable } from "node:stream";
import type { Awaitable, Env } from "../../support/data/io.js";
import type { User } from "./session.js";

/** A completion candidate. */
export type Candidate = string | { readonly value: string; readonly help?: string | undefined };

/** The second argument of a parameter's `complete` callback: what is known when TAB is pressed. */
export interface CompletionRequest {
  /** The words already given for other parameters, by key, unconverted. */
  readonly given: Readonly<Record<string, string | undefined>>;
  /** The known fields of the command's result: its `columns`, and in a session those of its last result. */
  readonly fields?: readonly string[] | undefined;
  readonly env: Env;
  readonly cwd: string;
  readonly user: User | undefined;
  /** Aborts when the answer is no longer wanted. */
  readonly signal: AbortSignal;
}

/** The last argument of every `t.*` type. */
export interface Settings<T = unknown> extends SettingsButDefault<T> {
  /** The value when none is given. It is used as it is, without being converted or checked. */
  readonly default?: T | readonly T[];
}

export interface SettingsButDefault<T> {
  /** One line that describes it in help and completion. */
  readonly help?: string;
  /** One character: `"g"` gives `-g`. */
  readonly short?: string;
  /** For an option, which is otherwise optional. */
  readonly required?: boolean;
  /** For an arg, which is otherwise required. */
  readonly optional?: boolean;
  /** An option that repeats, or an arg that takes several values. The handler gets an array. */
  readonly multiple?: boolean;
  /** With `multiple`, lets one word hold several values: `","` gives `--regions eu,us`. */
  readonly separator?: string;
  /** For a last arg: it takes all remaining words untouched, options included. */
  readonly raw?: boolean;
  /** Makes an option's value optional: this is its value when it is named without one. */
  readonly bare?: T;
  /** The environment variable to read when the command line has no value. */
  readonly env?: string;
  /** Leaves it out of help, completion and suggestions. It still works. */
  readonly hidden?: boolean;
  /** Keeps the value out of messages, help, history and the audit log. */
  readonly secret?: boolean;
  /** The audit log gets the value whole, even what looks like the password of a URL in it. */
  readonly verbatim?: boolean;
  /** Other long names. */
  readonly aliases?: readonly string[];
  /** Old long names, which are hidden and work with a warning. */
  readonly formerly?: readonly string[];
  /** Warns on use. A string is advice to add to the warning. */
  readonly deprecated?: boolean | string;
  /** The heading that the option stands under in `--help`. */
  readonly group?: string;
  /** The value's name in help, in place of the type's. */
  readonly placeholder?: string;
  /** Candidates for a partly typed value. Those that do not start with it are dropped. */
  readonly complete?: (partial: string, request: CompletionRequest) => Awaitable<Iterable<Candidate>>;
}

/** The settings of a parameter that was given none. While settings are inferred, it gives a callback its types. */
export interface NoSettings extends Pick<Settings, "complete"> {}

/** Bounds on a value, or on a string's length. */
export interface Bounds<B> {
  readonly min?: B;
  readonly max?: B;
}

/** How a word becomes a value. */
export interface ValueType<T = unknown> {
  readonly name: string;
  /** Completes "… is not ", as in "an IPv4 address". */
  readonly expected: string;
  /** Throws to refuse; the error's message, if it has one, says why. */
  readonly parse: (word: string) => Awaitable<T>;
  /** Set on the types that take no word: their value when they are not given. */
  readonly absent?: T;
  readonly choices?: readonly unknown[] | undefined;
  readonly pattern?: RegExp;
  readonly schema?: StandardSchema;
  /** On `t.map`, the type of its values. */
  readonly item?: ValueType;
  /** @internal Makes the default anew for each run. */
  readonly makeDefault?: (() => unknown) | undefined;
}

/** The value of `t.input()`: a file, or stdin. Nothing is read until it is asked for. */
export interface InputFile {
  /** As it was given: a path, or `-`. */
  readonly name: string;
  /** Its bytes, however many. */
  stream(): Readable;
  /** Its text, from UTF-8 or UTF-16, without a byte-order mark. Its lines end in `\n`. */
  text(): Promise<string>;
  /** Its JSON. As with `t.json`, a number that cannot be held exactly is refused. */
  json(): Promise<unknown>;
}

/** A parameter as `t.*` describes it, before a command gives it a name. */
export interface Param<T = unknown, S = object> {
  readonly type: ValueType<T>;
  readonly settings: S;
}

/** An arg or an option of a command. */
export interface ParameterInfo {
  readonly key: string;
  /** The key as it is typed: `auto-save`. */
  readonly name: string;
  readonly short: string | undefined;
  readonly isArg: boolean;
  readonly isFlag: boolean;
  readonly required: boolean;
  readonly multiple: boolean;
  readonly type: ValueType;
  readonly settings: Settings;
}

/** Parameters by their keys, as `args` and `options` hold them. */
export type Params = Readonly<Record<string, WantedParam<"Call a type of t here, as in t.string() or t.schema(...)">>>;

/** As `Wanted`, but quicker to check. */
interface WantedParam<_Advice> extends Param {}

/** The part of the Standard Schema interface (standardschema.dev) that is used here. */
export interface StandardSchema<Output = unknown, Input = unknown> {
  readonly "~standard": {
    readonly validate: (
      value: unknown,
    ) => Awaitable<
      | { readonly value: Output; readonly issues?: undefined }
      | { readonly issues: readonly { readonly message: string }[] }
    >;
    readonly types?: { readonly input: Input; readonly output: Output } | { readonly output: Output } | undefined;
  };
}

/** The type `T`, under a name that tells whoever has given something else what to do. */
export type Wanted<T, _Advice extends string> = { [K in keyof T]: T[K] };

/** No value has this type. The compiler shows its sentence to whoever has made the mistake. */
export interface Mistake<Sentence extends string> {
  readonly mistake: Sentence;
}

type Many = { readonly multiple: true } | { readonly raw: true };
type Defaulted = { readonly default: NonNullable<unknown> | null };

type Present = Defaulted | { readonly required: true };
type ListSetting = "multiple" | "raw";

/** The value of a parameter that is given. A setting that was declared apart is only a `boolean` to the compiler. */
type Given<T, S> = S extends Many ? T[] : true extends S[keyof S & ListSetting] ? T | T[] : T;

export type ArgValue<P> =
  P extends Param<infer T, infer S>
    ? Given<T, S> | (true extends S[keyof S & "optional"] ? (S extends Many | Defaulted ? never : undefined) : never)
    : never;

export type OptionValue<P> =
  P extends Param<infer T, infer S>
    ? [keyof S & ListSetting] extends [never]
      ? S extends Present
        ? T
        : T | undefined
      : Given<T, S> | (S extends Many | Present ? never : undefined)
    : never;

/** What a handler receives for the args `A` and the options `O`. */
export type Values<A, O> = {
  -readonly [K in keyof A | keyof O]: K extends keyof A ? ArgValue<A[K]> : OptionValue<O[K & keyof O]>;
} & {};
