import type { Awaitable } from "../../support/data/io.js";
import type {
  Bounds,
  InputFile,
  Mistake,
  NoSettings,
  Param,
  Settings,
  SettingsButDefault,
  StandardSchema,
} from "./param.js";

// What the compiler knows of `t`.

type None = Record<never, never>;

/** What to say of a setting that only other libraries have, or only other types. */
interface Instead {
  readonly description: "The text of a parameter is named help";
  readonly describe: "The text of a parameter is named help";
  readonly alias: "Use short for one letter, or aliases for a list of long names";
  readonly choices: "Use t.choice([...]) for a list of choices";
  readonly multiple: "This type cannot be multiple. To count a flag, use t.count()";
  readonly bare: "This type cannot be bare";
  readonly raw: "This type cannot be raw";
  readonly min: "This type has no bounds";
  readonly max: "This type has no bounds";
}

/** The known settings. The default is a list exactly when the value is. */
interface Known<S, T, Bound> extends SettingsButDefault<T>, Bounds<Bound> {
  readonly default?: S extends { readonly multiple: true } | { readonly raw: true }
    ? readonly T[] | Mistake<"With multiple, the default must be a list of values of this type">
    : T | Mistake<"The default must be one value that this type takes. A list needs multiple: true">;
}

/**
 * What the settings `S` of a type must be. It is a constraint, where a parameter's type would do as well, because that
 * takes the compiler less time.
 */
type Checked<S, T, Names = keyof Settings, Bound = unknown> = Known<S, T, Bound> & {
  readonly [K in Exclude<keyof S, Names>]: Mistake<
    K extends keyof Instead ? Instead[K] : `${K & string} is not a setting. Is it misspelt?`
  >;
};

type Factory<T> = <const S extends Checked<S, T> = NoSettings>(settings?: S) => Param<T, NoInfer<S>>;

type Bounded<T, Bound = T> = <const S extends Checked<S, T, keyof Settings | "min" | "max", Bound> = NoSettings>(
  settings?: S,
) => Param<T, NoInfer<S>>;

type Valueless<T> = <const S extends Checked<S, T, Exclude<keyof Settings, "multiple" | "bare">> = NoSettings>(
  settings?: S,
) => Param<T, NoInfer<S> & { readonly default: T; readonly isFlag: true }>;

type Entries<S, T> = Checked<S, Readonly<Record<string, T>>, Exclude<keyof Settings, "multiple" | "raw" | "bare">>;

/** The settings of a parameter that has a value even when it is not given. */
type AlwaysThere = { readonly default: NonNullable<unknown> };

/** A schema that takes `undefined` says what comes of it, unless it takes just anything. */
type OwnDefault<Input> = unknown extends Input ? None : undefined extends Input ? AlwaysThere : None;

export interface Types {
  /** Any word. `min` and `max` bound its length. */
  readonly string: Bounded<string, number>;
  /** A whole number in decimal digits. One that a `number` cannot hold exactly is refused. */
  readonly int: Bounded<number>;
  /** A number such as `1.5` or `2e3`. Digits that a `number` would lose are refused. */
  readonly number: Bounded<number>;
  readonly bigint: Bounded<bigint>;
  /** An option without a value: `--name` is true and `--no-name` false. */
  readonly flag: Valueless<boolean>;
  /** A flag that counts how often it is given: `-vvv` is 3. */
  readonly count: Valueless<number>;
  /** Takes a value: true, yes, on or 1; false, no, off or 0. */
  readonly boolean: Factory<boolean>;
  /** A file name, with TAB completion. An unquoted `~/` is the home folder. Resolve it against `ctx.cwd`. */
  readonly path: Factory<string>;
  /** An absolute URL. `localhost:3000` is refused, since it has no scheme. */
  readonly url: Factory<URL>;
  /** ISO 8601. A day alone is midnight UTC; a time without an offset is local. */
  readonly date: Bounded<Date>;
  /** `500ms`, `90s`, `1h 30m`, `2d` or `1w`, as milliseconds. */
  readonly duration: Bounded<number>;
  /** `512`, `10kB` or `1.5GiB`, as a number of bytes. */
  readonly bytes: Bounded<number>;
  /** JSON text, parsed. A number that cannot be held exactly is refused. */
  readonly json: Factory<unknown>;
  readonly ipv4: Factory<string>;
  readonly ipv6: Factory<string>;
  /** An IPv4 or IPv6 address with a prefix length. */
  readonly cidr: Factory<string>;
  /** A host name or an address. */
  readonly host: Factory<string>;
  /** A whole number from 0 to 65535. */
  readonly port: Bounded<number>;
  /** One of these strings or numbers. Help and completion list them. */
  choice<const T extends string | number, const S extends Checked<S, NoInfer<T>> = NoSettings>(
    choices: readonly T[],
    settings?: S,
  ): Param<NoInfer<T>, NoInfer<S>>;
  /** A word that the expression matches. Anchor it to match whole words. */
  pattern<const S extends Checked<S, string> = NoSettings>(pattern: RegExp, settings?: S): Param<string, NoInfer<S>>;
  /** A file to read, or `-` for stdin. `max` is the most bytes that `text()` and `json()` take. */
  input<const S extends Checked<S, string, Exclude<keyof Settings, "raw"> | "max", number> = NoSettings>(
    settings?: S,
  ): Param<InputFile, NoInfer<S>>;
  /** `--label a=1 --label b=2` gives a record. Its values are strings, or of the type that is given first. */
  map<T = string, const S extends Entries<S, NoInfer<T>> = NoSettings>(
    type?: Param<T>,
    settings?: S,
  ): Param<Record<string, NoInfer<T>>, AlwaysThere>;
  map<const S extends Entries<S, string>>(settings: S): Param<Record<string, string>, AlwaysThere>;
  /** Takes the output of a Standard Schema (Zod, Valibot, ArkType…), and its default, choices and description. */
  schema<T, const S extends Checked<S, NoInfer<T>> = NoSettings, Input = unknown>(
    schema: StandardSchema<T, Input>,
    settings?: S,
  ): Param<NoInfer<T>, NoInfer<S> & OwnDefault<Input>>;
  /** A type of your own. `parse` throws to refuse a word, and the error's message says why. */
  custom<T, const S extends Checked<S, NoInfer<T>> = NoSettings>(
    type: { readonly name: string; readonly parse: (word: string) => Awaitable<T> },
    settings?: S,
  ): Param<NoInfer<T>, NoInfer<S>>;
}
