import { defaultText } from "../../../core/help/notes.js";
import { typeName } from "../../../core/plugin/schema.js";
import { command } from "../../../core/run/define.js";
import type { Param, ParameterInfo, Settings, ValueType } from "../../../core/tree/param.js";
import type { Env } from "../../../support/data/io.js";
import { messageOf } from "../../../support/data/message.js";
import { isRecord } from "../../../support/data/record.js";
import type { Stored } from "../commits/state.js";
import type { Leaf } from "./model.js";
import { defaultOf, frozen } from "./schema.js";

// A URL, a date or a custom value cannot always be turned back into text. So the store holds what was typed.

const PLAIN_TYPES = ["int", "number", "port", "count", "boolean", "flag"];
const TEXT_TYPES = ["string", "path", "pattern", "host"];

/** A setting as a parameter of a command. It checks its words as the setting does, and gives them as they are stored. */
export function parameterOf({ param: { type, settings } }: Leaf, more: Settings = {}): Param {
  const { help, multiple, separator, secret, placeholder, complete, min, max } = settings as Settings &
    Record<"min" | "max", unknown>;
  const parse = (word: string): Stored => {
    if (!type.item) return storedFrom(type, word);
    convert(type, word);
    const equals = word.indexOf("=");
    return { [word.slice(0, equals)]: storedFrom(type.item, word.slice(equals + 1)) };
  };
  return {
    type: { ...type, parse, absent: undefined, makeDefault: undefined },
    settings: { help, multiple, separator, secret, placeholder, complete, min, max, ...more },
  };
}

/** Some words as they are stored. Wrong ones throw, with the parser's message. */
export function storedOf(leaf: Leaf, path: string, words: readonly string[]): Stored {
  const argv = words.map((word) => `--value=${word}`);
  return parseAlone(parameterOf(leaf), path, argv, {}) as Stored;
}

/** What the setting's variable gives, if it has one and that is set. A wrong value throws. */
export function storedInEnv(leaf: Leaf, path: string, env: Env): Stored | undefined {
  const name = leaf.param.settings.env;
  return name && env[name] ? (parseAlone(parameterOf(leaf, { env: name }), path, [], env) as Stored) : undefined;
}

/** The value that code sees. One that the setting does not take throws. */
export function valueFrom(leaf: Leaf, path: string, stored: Stored): unknown {
  const { type, settings } = leaf.param;
  const items = wordsOf(leaf, path, stored).map((word) => {
    try {
      return convert(type, word);
    } catch (error) {
      storedOf(leaf, path, [word]);
      throw error;
    }
  });
  if (type.item) return frozen(Object.fromEntries((items as object[]).flatMap(Object.entries)));
  return frozen(settings.multiple ? items : items[0]);
}

/** The words that would set a stored value. One of the wrong shape throws. */
export function wordsOf({ param: { type, settings } }: Leaf, path: string, stored: Stored): string[] {
  const refuse = (problem: string): never => {
    throw new Error(`${path}: ${problem}`);
  };
  const wordOf = (own: ValueType, item: Stored): string => {
    const name = typeName(own);
    if (name === "json" || (name === "schema" && typeof item === "object")) return JSON.stringify(item);
    if (typeof item === "object")
      refuse(`expected a single value, not ${item === null ? "null" : Array.isArray(item) ? "a list" : "an object"}`);
    // As a number, the version 1.10 has already become 1.1.
    if (TEXT_TYPES.includes(name) && typeof item === "number" && !Number.isInteger(item))
      refuse("put the text in quotes");
    return String(item);
  };
  const { item } = type;
  if (!item) return (settings.multiple && Array.isArray(stored) ? stored : [stored]).map((one) => wordOf(type, one));
  if (!isRecord(stored)) return refuse("expected an object of keys and values");
  return Object.entries(stored).map(([key, one]) => `${key}=${wordOf(item, one)}`);
}

/** The default as it would be stored, to be shown. */
export function storedDefault({ param }: Leaf): Stored | undefined {
  const asStored = (type: ValueType, value: unknown): Stored => {
    const name = typeName(type);
    const isPlain = typeof value === "string" || name === "json" || name === "choice" || PLAIN_TYPES.includes(name);
    return isPlain ? (value as Stored) : (defaultText({ type, settings: { default: value } } as ParameterInfo) ?? "");
  };
  const { type, settings } = param;
  const { item } = type;
  const value = defaultOf(param);
  if (value === undefined) return undefined;
  if (item) return Object.fromEntries(Object.entries(value as object).map(([key, one]) => [key, asStored(item, one)]));
  return settings.multiple ? [value].flat().map((one) => asStored(type, one)) : asStored(type, value);
}

function storedFrom(type: ValueType, word: string): Stored {
  const value = convert(type, word);
  const name = typeName(type);
  const isExact = (typeof value === "number" || typeof value === "boolean") && String(value) === word;
  return isExact || name === "json" || PLAIN_TYPES.includes(name) ? (value as Stored) : word;
}

function convert(type: ValueType, word: string): unknown {
  const value = type.parse(word);
  if (!(value instanceof Promise)) return value;
  value.catch(() => {});
  throw new TypeError("the type of a setting must answer at once; do what takes time in check()");
}

function parseAlone(value: Param, path: string, argv: readonly string[], env: Env): unknown {
  try {
    return command({ options: { value } }).parse(argv, { env }).value;
  } catch (error) {
    throw new Error(messageOf(error).replace(/^value/, () => path));
  }
}
