import { refuse } from "../../core/tree/convert.js";
import { spell } from "../../core/tree/node.js";
import type { Param, Settings, ValueType } from "../../core/tree/param.js";
import { t } from "../../core/tree/types.js";

/**
 * `{ netmask: { ipv4: "" }, "": default, "?": "help" }`. Without the key `""` it is required. A list or an expression
 * in place of the type's `""` limits its values. `{ force: true, "": false }` is a flag.
 */
export type OptionSpec = Readonly<Record<string, unknown>>;

export interface Option {
  readonly key: string;
  readonly type: ValueType;
  readonly settings: Settings;
  /** What the handler gets when it is not given. */
  readonly preset: unknown;
}

const TYPES: Readonly<Record<string, ValueType>> = {
  int: t.int().type,
  hex: radix("hex", "a hexadecimal number", "0x", /^(?:0x)?([\da-f]+)$/i),
  oct: radix("oct", "an octal number", "0o", /^(?:0o)?([0-7]+)$/i),
  bin: radix("bin", "a binary number", "0b", /^(?:0b)?([01]+)$/i),
  decimal: { ...t.number().type, name: "decimal" },
  string: t.string().type,
  boolean: t.boolean().type,
  ipv4: t.ipv4().type,
  ipv6: t.ipv6().type,
  host: t.host().type,
  url: { ...t.url().type, parse: toUrlText },
  json: t.json().type,
};

/** Reads one option of a command. A wrong one throws. */
export function readOption(spec: OptionSpec, command: string): Option {
  const fail = (problem: string): never => {
    throw new TypeError(`command "${command}": ${problem}`);
  };
  const { "": preset, "?": help, ...named } = Object(spec) as OptionSpec;
  const [key, ...others] = Object.keys(named);
  if (!key || others.length) return fail('an option has one name besides "" and "?"');
  const settings: Settings = {
    help: help === undefined ? undefined : String(help),
    aliases: spell(key) === key ? undefined : [key],
    default: preset ?? undefined,
  };
  if (typeof named[key] === "boolean") return { key, type: t.flag().type, settings, preset: preset ?? false };

  const [name = "", limit] = Object.entries(Object(named[key]))[0] ?? [];
  if (!Object.hasOwn(TYPES, name)) fail(`"${key}" needs one of the types ${Object.keys(TYPES).join(", ")}`);
  const required = !Object.hasOwn(spec, "");
  return { key, type: limited(TYPES[name] as ValueType, limit), settings: { ...settings, required }, preset };
}

export function paramOf({ type, settings }: Option): Param {
  return { type, settings };
}

function limited(type: ValueType, limit: unknown): ValueType {
  const check = Array.isArray(limit)
    ? t.choice(limit).type
    : limit instanceof RegExp
      ? t.pattern(limit).type
      : undefined;
  if (!check) return type;
  const parse = (word: string): unknown => {
    const checked = check.parse(word);
    return typeof checked === "string" ? type.parse(word) : checked;
  };
  return { ...check, name: check.choices ? check.name : type.name, parse };
}

function toUrlText(word: string): string {
  // "localhost:3000" would parse, with "localhost" as its scheme.
  return URL.canParse(word) && !/^[^:]+:\d+([/?#]|$)|[\t\r\n]/.test(word)
    ? word
    : refuse("such as https://example.com");
}

function radix(name: string, expected: string, prefix: string, form: RegExp): ValueType {
  const parse = (word: string): number => {
    const value = Number(prefix + (form.exec(word) ?? refuse())[1]);
    return Number.isSafeInteger(value) ? value : refuse("too large to hold exactly");
  };
  return { name, expected, parse };
}
