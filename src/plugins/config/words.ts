import { UsageError } from "../../core/tree/errors.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import { absolute, isRecord } from "../../project/launch/engine.js";
import type { Env } from "../../support/data/io.js";
import { isInput } from "../../support/store/path-type.js";
import { splitList } from "../../support/text/list.js";
import { quote, sanitise } from "../../support/text/sanitise.js";

const { dirname } = process.getBuiltinModule("node:path");

const WHOLE_TYPES = ["int", "bigint", "port", "count"];
const TEXT_TYPES = ["string", "path", "input", "pattern", "host"];
/** As deep as `t.json` goes. Only a value that holds itself is likely to go further. */
const MAX_DEPTH = 64;

type Refuse = (what: string) => never;

/** A value with its spelling, so that `pin: 0042`, `version = 1.10` and `True` reach a string option as written. */
export class Spelled {
  constructor(
    readonly value: unknown,
    readonly text: string,
  ) {}
}

/** A config value as the words that would give it on a command line. */
export function wordsOf(value: unknown, option: ParameterInfo, file: string, env: Env): string[] {
  const { name: type, expected } = option.type;
  const refuse: Refuse = (what) => {
    const message = `${option.name} (from ${sanitise(file)}): ${what} is not ${type === "string" ? "text" : expected}`;
    throw new UsageError(message, { code: "invalid-value", expected });
  };

  const { item: valueType } = option.type;
  if (valueType && (isRecord(value) || value instanceof Map)) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    // As with an option, null takes back what a lower layer gave.
    return entries
      .filter(([, item]) => item !== null && item !== undefined)
      .map(([key, item]) => {
        if (String(key).includes("=")) refuse(`the key ${quote(String(key))}`);
        const entry = {
          ...option,
          name: `${option.name}.${sanitise(String(key))}`,
          type: valueType,
          multiple: false,
          settings: {},
        };
        return `${key}=${wordsOf(item, entry, file, env)[0]}`;
      });
  }
  const { separator } = option.settings;
  const items = separator && typeof value === "string" ? splitList(value, separator) : value;
  return (option.multiple && isList(items) ? [...items] : [items]).map((item: unknown) => {
    if (type === "json") return jsonOf(item, refuse, 0);
    const word = wordOf(item, option.type, refuse);
    // A file that is found from any folder below it must mean the same path in each.
    const isPath = type === "path" || isInput(option.type);
    return isPath && word && word !== "-" ? absolute(word, { cwd: dirname(file), env }) : word;
  });
}

function wordOf(item: unknown, { name: type, choices }: ParameterInfo["type"], refuse: Refuse): string {
  const value = item instanceof Spelled ? item.value : item;
  if (type === "count" && typeof value === "boolean") return value ? "1" : "0";
  if (item instanceof Spelled) {
    const offered = (word: string): boolean => choices?.some((choice) => String(choice) === word) === true;
    if (TEXT_TYPES.includes(type) || offered(item.text)) return item.text;
    if (offered(String(value))) return String(value);
    if (WHOLE_TYPES.includes(type)) return wholeDigits(decimalOf(item));
    return type === "number" ? decimalOf(item) : item.text.replaceAll("_", "");
  }
  if (item instanceof Date) return item.toJSON() ?? refuse("an invalid date");
  if (isList(item)) return refuse("a list");
  if (isRecord(item) || item instanceof Map) return refuse("a section");
  if (item === null || item === undefined) return refuse("an empty item");
  if (type !== "number" && Number.isInteger(item) && !Number.isSafeInteger(item)) {
    return refuse("a number that JavaScript has rounded");
  }
  // A URL can say itself as text. A promise, or an instance of just any class, cannot.
  const isMute = typeof item === "object" && item.toString === Object.prototype.toString;
  return isMute || typeof item === "function" || typeof item === "symbol" ? refuse(kindOf(item)) : String(item);
}

/** JSON.stringify would round a long number, empty a Set, and leave a function out or make NaN null. */
function jsonOf(item: unknown, refuse: Refuse, depth: number): string {
  if (depth > MAX_DEPTH) return refuse("a value that holds itself");
  const inner = (value: unknown): string => jsonOf(value, refuse, depth + 1);
  if (item instanceof Spelled) {
    if (item.value instanceof Date) return JSON.stringify(item.text);
    if (typeof item.value !== "number" || !Number.isFinite(item.value)) return inner(item.value);
    // YAML and TOML also allow +1, 01, .5 and 5.
    return decimalOf(item)
      .replace(/^(?:\+|(-))?0*(?=\d)/, "$1")
      .replace(/^(?:\+|(-))?\./, (_, minus = "") => `${minus}0.`)
      .replace(/\.(?!\d)/, "");
  }
  if (typeof item === "bigint") return String(item);
  if (typeof item === "number" && !Number.isFinite(item)) return refuse(String(item));
  if (typeof item === "function" || typeof item === "symbol" || item instanceof Promise) return refuse(kindOf(item));
  if (typeof item !== "object" || item === null) return JSON.stringify(item ?? null);
  if ("toJSON" in item && typeof item.toJSON === "function") return inner(item.toJSON());
  if (isList(item)) return `[${[...item].map(inner).join()}]`;
  const entries = (item instanceof Map ? [...item] : Object.entries(item)).filter(([, value]) => value !== undefined);
  return `{${entries.map(([key, value]) => `${JSON.stringify(String(key))}:${inner(value)}`).join()}}`;
}

/** A number in base ten, with every digit that the file has. */
function decimalOf({ value, text }: Spelled): string {
  return /^0[xob]/.test(text) ? String(value) : text.replaceAll("_", "");
}

/** `8080.0` and `1e3` in plain digits. A number with a fraction stays as it is, for the type to refuse. */
function wholeDigits(numeral: string): string {
  const [, sign, whole = "", fraction = "", exponent = 0] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(numeral) ?? [];
  const digits = whole + fraction;
  const point = Math.max(whole.length + Number(exponent), 0);
  if (!digits || /[1-9]/.test(digits.slice(point))) return numeral;
  return sign + (digits.slice(0, point).padEnd(point, "0") || "0");
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set;
}

function kindOf(value: unknown): string {
  return typeof value === "object" ? `an instance of ${value?.constructor.name}` : `a ${typeof value}`;
}
