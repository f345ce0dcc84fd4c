import type { Awaitable } from "../../support/data/io.js";
import type { Bounds, InputFile, Param, Settings, StandardSchema } from "./param.js";

// What the compiler knows of `t`.

type None = Record<never, never>;

/** `S`, with no setting that `Known` lacks, and a default that is a list exactly when the value is. */
type Checked<S, Known, T> = S & { readonly [K in Exclude<keyof S, keyof Known>]: never } & {
  readonly default?: S extends { readonly multiple: true } | { readonly raw: true } ? readonly T[] : T;
  // Repeated here, because nothing in `S` gives a callback's parameters their types before `S` is inferred.
  readonly complete?: Settings["complete"];
};

type Factory<T, Extra = None, Implied = None> = <const S extends Settings<T> & Extra = None & Extra>(
  settings?: Checked<S, Settings<T> & Extra, T>,
) => Param<T, NoInfer<S> & Implied>;

type Valueless<T> = Factory<
  T,
  { readonly multiple?: never; readonly bare?: never },
  { readonly default: T; readonly isFlag: true }
>;

type InputSettings = Omit<Settings<string>, "raw"> & { readonly max?: number };
type MapSettings<T> = Omit<Settings<Readonly<Record<string, T>>>, "multiple" | "raw" | "bare">;

/** The settings of a parameter that has a value even when it is not given. */
type AlwaysThere = { readonly default: NonNullable<unknown> };

/** A schema that takes `undefined` says what comes of it, unless it takes just anything. */
type OwnDefault<Input> = unknown extends Input ? None : undefined extends Input ? AlwaysThere : None;

export interface Types {
  /** Any word. `min` and `max` bound its length. */
  readonly string: Factory<string, Bounds<number>>;
  readonly int: Factory<number, Bounds<number>>;
  readonly number: Factory<number, Bounds<number>>;
  readonly bigint: Factory<bigint, Bounds<bigint>>;
  /** An option without a value: `--name` is true and `--no-name` false. */
  readonly flag: Valueless<boolean>;
  /** A flag that counts how often it is given: `-vvv` is 3. */
  readonly count: Valueless<number>;
  /** Takes a value: true, yes, on or 1; false, no, off or 0. */
  readonly boolean: Factory<boolean>;
  /** A file name, with TAB completion. An unquoted `~/` is the home folder. Resolve it against `ctx.cwd`. */
  readonly path: Factory<string>;
  readonly url: Factory<URL>;
  /** ISO 8601. A day alone is midnight UTC; a time without an offset is local. */
  readonly date: Factory<Date, Bounds<Date>>;
  /** `500ms`, `90s`, `1h 30m`, `2d` or `1w`, as milliseconds. */
  readonly duration: Factory<number, Bounds<number>>;
  /** `512`, `10kB` or `1.5GiB`, as a number of bytes. */
  readonly bytes: Factory<number, Bounds<number>>;
  readonly json: Factory<unknown>;
  readonly ipv4: Factory<string>;
  readonly ipv6: Factory<string>;
  /** An IPv4 or IPv6 address with a prefix length. */
  readonly cidr: Factory<string>;
  /** A host name or an address. */
  readonly host: Factory<string>;
  readonly port: Factory<number, Bounds<number>>;
  choice<const T extends string | number, const S extends Settings<NoInfer<T>> = None>(
    choices: readonly T[],
    settings?: Checked<S, Settings, NoInfer<T>>,
  ): Param<NoInfer<T>, NoInfer<S>>;
  /** A word that the expression matches. Anchor it to match whole words. */
  pattern<const S extends Settings<string> = None>(
    pattern: RegExp,
    settings?: Checked<S, Settings, string>,
  ): Param<string, NoInfer<S>>;
  /** A file to read, or `-` for stdin. `max` is the most bytes that `text()` and `json()` take. */
  input<const S extends InputSettings = None>(
    settings?: Checked<S, InputSettings, string>,
  ): Param<InputFile, NoInfer<S>>;
  /** `--label a=1 --label b=2` gives a record. Its values are strings, or of the type that is given first. */
  map<T = string, const S extends MapSettings<NoInfer<T>> = None>(
    type?: Param<T>,
    settings?: Checked<S, MapSettings<T>, Readonly<Record<string, NoInfer<T>>>>,
  ): Param<Record<string, NoInfer<T>>, AlwaysThere>;
  map<const S extends MapSettings<string>>(
    settings: Checked<S, MapSettings<string>, Readonly<Record<string, string>>>,
  ): Param<Record<string, string>, AlwaysThere>;
  /** Takes the output of a Standard Schema (Zod, Valibot, ArkType…), and its default, choices and description. */
  schema<T, const S extends Settings<NoInfer<T>> = None, Input = unknown>(
    schema: StandardSchema<T, Input>,
    settings?: Checked<S, Settings, NoInfer<T>>,
  ): Param<NoInfer<T>, NoInfer<S> & OwnDefault<Input>>;
  /** A type of your own. `parse` throws to refuse a word, and the error's message says why. */
  custom<T, const S extends Settings<NoInfer<T>> = None>(
    type: { readonly name: string; readonly parse: (word: string) => Awaitable<T> },
    settings?: Checked<S, Settings, NoInfer<T>>,
  ): Param<NoInfer<T>, NoInfer<S>>;
}
