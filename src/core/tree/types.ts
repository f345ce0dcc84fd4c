import type { Awaitable } from "../../support/data/io.js";
import { PATH_TYPE } from "../../support/store/path-type.js";
import * as convert from "./convert.js";
import type { Bounds, Param, Settings, StandardSchema, ValueType } from "./param.js";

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

type Valueless<T> = Factory<T, { readonly multiple?: never; readonly bare?: never }, { readonly default: T }>;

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
  /** Hands the word to a Standard Schema (Zod, Valibot, ArkType…) and takes its output. */
  schema<T, const S extends Settings<NoInfer<T>> = None>(
    schema: StandardSchema<T>,
    settings?: Checked<S, Settings, NoInfer<T>>,
  ): Param<NoInfer<T>, NoInfer<S>>;
  /** A type of your own. `parse` throws to refuse a word, and the error's message says why. */
  custom<T, const S extends Settings<NoInfer<T>> = None>(
    type: { readonly name: string; readonly parse: (word: string) => Awaitable<T> },
    settings?: Checked<S, Settings, NoInfer<T>>,
  ): Param<NoInfer<T>, NoInfer<S>>;
}

/** The parameter types. */
export const t = {
  string: simple("string", "valid", String),
  int: simple("int", "a whole number", convert.toInt),
  number: simple("number", "a number", convert.toNumber),
  bigint: simple("bigint", "a whole number", convert.toBigint),
  flag: simple("flag", "true or false", convert.toBoolean, false),
  count: simple("count", "a count", (word) => within(convert.toInt(word), { min: 0 }), 0),
  boolean: simple("boolean", "true or false", convert.toBoolean),
  path: simple(PATH_TYPE.name, PATH_TYPE.expected, PATH_TYPE.parse),
  url: simple("url", "a URL", convert.toUrl),
  date: simple("date", "a date", convert.toDate),
  duration: simple("duration", "a duration", convert.toDuration),
  json: simple("json", "usable JSON", convert.toJsonValue),
  ipv4: simple("ipv4", "an IPv4 address", convert.toIpv4),
  ipv6: simple("ipv6", "an IPv6 address", convert.toIpv6),
  cidr: simple("cidr", "an address with a prefix length", convert.toCidr),
  host: simple("host", "a host name or address", convert.toHost),
  port: simple("port", "a port", (word) => within(convert.toInt(word), { min: 0, max: 65535 })),

  choice(choices: readonly unknown[], settings?: Settings): Param {
    const parse = (word: string): unknown => choices.find((choice) => String(choice) === word) ?? convert.refuse();
    // Whatever has the list shows it.
    if (settings?.secret) return param({ name: "choice", expected: "valid", parse }, settings);
    return param({ name: "choice", expected: `one of ${choices.join(", ")}`, parse, choices }, settings);
  },

  pattern(pattern: RegExp, settings?: object): Param {
    // Unlike `test`, `search` keeps no position between calls on a global expression.
    const parse = (word: string): string => (word.search(pattern) < 0 ? convert.refuse() : word);
    return param({ name: "pattern", expected: `of the form ${pattern}`, parse, pattern }, settings);
  },

  schema(schema: StandardSchema, settings?: object): Param {
    const parse = (word: string): unknown => {
      const result = schema["~standard"].validate(word);
      return result instanceof Promise ? result.then(outputOf) : outputOf(result);
    };
    return param({ name: "value", expected: "valid", parse, schema }, settings);
  },

  custom({ name, parse }: Pick<ValueType, "name" | "parse">, settings?: object): Param {
    return param({ name, expected: `a valid ${name}`, parse }, settings);
  },
} satisfies Record<keyof Types, unknown> as Types;

function simple(name: string, expected: string, parse: ValueType["parse"], absent?: unknown): unknown {
  return (settings: Bounds<unknown> = {}): Param => {
    const bounded = settings.min !== undefined || settings.max !== undefined;
    return param(
      {
        name,
        expected,
        parse: bounded ? (word) => within(parse(word), settings, name === "duration" ? "ms" : "") : parse,
        absent,
      },
      settings,
    );
  };
}

function param(type: ValueType, settings: object = {}): Param {
  return { type, settings };
}

function within<T>(value: T, { min, max }: Bounds<unknown>, unit = ""): T {
  const isText = typeof value === "string";
  const size = (isText ? [...value].length : value) as number;
  if (size < (min as number) || size > (max as number)) {
    const [low, high] = [min, max].map((bound) => (bound instanceof Date ? bound.toJSON() : bound));
    const range = high === undefined ? `at least ${low}` : low === undefined ? `at most ${high}` : `${low} to ${high}`;
    throw new RangeError(`must be ${range}${isText ? " characters" : unit}`);
  }
  return value;
}

function outputOf(result: Awaited<ReturnType<StandardSchema["~standard"]["validate"]>>): unknown {
  return result.issues ? convert.refuse(result.issues.map((issue) => issue.message).join("; ")) : result.value;
}
