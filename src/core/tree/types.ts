import { INPUT_TYPE, PATH_TYPE } from "../../support/store/path-type.js";
import * as convert from "./convert.js";
import { mapType } from "./map-type.js";
import type { Bounds, Param, Settings, ValueType } from "./param.js";
import { schemaParam } from "./schema-type.js";
import type { Types } from "./type-factories.js";

const UNITS: Readonly<Record<string, string>> = { duration: "ms", bytes: " bytes" };

/** The parameter types. */
export const t: Types = {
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
  bytes: simple("bytes", "a size", convert.toBytes),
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

  schema: schemaParam,

  input: (settings?: object): Param => param(INPUT_TYPE, settings),

  map(first?: Param | Settings, settings?: Settings): Param {
    const hasType = first !== undefined && "type" in first;
    const item: Param<unknown, Settings> = hasType ? first : t.string();
    return param(mapType(item.type), {
      secret: item.settings.secret,
      ...(hasType ? settings : (first ?? settings)),
      multiple: true,
    });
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
        parse: bounded ? (word) => within(parse(word), settings, UNITS[name]) : parse,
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
