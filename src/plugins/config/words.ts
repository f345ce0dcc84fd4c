import { UsageError } from "../../core/tree/errors.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import { absolute, isRecord } from "../../project/launch/engine.js";
import type { Env } from "../../support/data/io.js";
import { sanitise } from "../../support/text/sanitise.js";

const { dirname } = process.getBuiltinModule("node:path");

const NUMERIC_TYPES = ["int", "number", "bigint", "port", "count"];

/** A number with its spelling, so that `pin: 0042` and `version: 1.10` reach a string option as they are written. */
export class Numeral {
  constructor(
    readonly value: number,
    readonly text: string,
  ) {}

  toJSON(): number {
    return this.value;
  }
}

/** A config value as the words that would give it on a command line. */
export function wordsOf(value: unknown, option: ParameterInfo, file: string, env: Env): string[] {
  const { name: type, expected, choices } = option.type;
  const refuse = (what: string): never => {
    const message = `${option.name} (from ${sanitise(file)}): ${what} is not ${type === "string" ? "text" : expected}`;
    throw new UsageError(message, { code: "invalid-value", expected });
  };

  return (option.multiple && Array.isArray(value) ? value : [value]).map((item: unknown) => {
    if (typeof item === "function" || typeof item === "symbol") return refuse(`a ${typeof item}`);
    if (type === "json") {
      try {
        return JSON.stringify(item ?? null);
      } catch {
        return refuse("a value that holds itself or a very large number");
      }
    }
    if (item instanceof Numeral) {
      const isRadix = NUMERIC_TYPES.includes(type) && /^0[xo]/.test(item.text);
      return isRadix || choices?.includes(item.value) ? String(item.value) : item.text;
    }
    if (item instanceof Date) return item.toJSON() ?? refuse("an invalid date");
    if (Array.isArray(item)) return refuse("a list");
    if (isRecord(item)) return refuse("a section");
    if (item === null || item === undefined) return refuse("an empty item");
    if (type === "count" && typeof item === "boolean") return item ? "1" : "0";
    const word = String(item);
    // A file that is found from any folder below it must mean the same path in each.
    return type === "path" && word && word !== "-" ? absolute(word, { cwd: dirname(file), env }) : word;
  });
}
