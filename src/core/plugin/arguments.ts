import { isRecord } from "../../support/data/record.js";
import { isInput } from "../../support/store/path-type.js";
import { nearest } from "../../support/text/nearest.js";
import { quote, sanitise } from "../../support/text/sanitise.js";
import type { Mention } from "../parse/scanner.js";
import { UsageError } from "../tree/errors.js";
import type { Parameter } from "../tree/node.js";
import type { ValueType } from "../tree/param.js";
import { typeName } from "./schema.js";

// As a number, the version 1.10 has already become 1.1.
const TEXT_TYPES = ["string", "path", "pattern", "host"];

/**
 * A call's arguments as the mentions that argv would have made. Each word is bound to its parameter here, and never
 * scanned, so that no value can be taken for an option, a keyword or a command.
 */
export function mentionsOf(parameters: readonly Parameter[], given: Readonly<Record<string, unknown>>): Mention[] {
  const mentions: Mention[] = [];
  for (const [key, value] of Object.entries(given)) {
    const parameter = parameters.find((one) => one.key === key);
    if (!parameter) throw unknownArgument(key, parameters);
    // Some models send null for what they leave out.
    if (value === null && (typeName(parameter.type) !== "json" || parameter.multiple)) continue;
    for (const item of itemsOf(parameter, value)) mentions.push({ parameter, index: 0, isWhole: true, ...item });
  }
  return mentions;
}

function itemsOf(parameter: Parameter, value: unknown): Pick<Mention, "word" | "content">[] {
  const { key, type, multiple } = parameter;
  if (type.item) {
    if (!isRecord(value)) throw invalid(parameter, "must be an object");
    return Object.entries(value).map(([name, item]) => {
      if (name.includes("=")) throw invalid(parameter, `the key ${quote(name)} must not hold "="`);
      return { word: `${name}=${wordOf({ key: `${key}.${sanitise(name)}`, type: type.item as ValueType }, item)}` };
    });
  }
  return (multiple && Array.isArray(value) ? value : [value]).map((item) => {
    if (!isInput(type) || typeof item === "string") return { word: wordOf(parameter, item) };
    if (typeof item?.text !== "string") throw invalid(parameter, 'must be {"text": "…"} or a path');
    return { word: "-", content: item.text };
  });
}

/** On a command line an arg cannot be given without those before it, and a handler may count on that. */
export function checkOrder(args: readonly Parameter[], mentions: readonly Mention[]): void {
  const isGiven = (arg: Parameter): boolean => mentions.some(({ parameter }) => parameter === arg);
  const last = args.findLast(isGiven);
  if (!last) return;
  const gap = args
    .slice(0, args.indexOf(last))
    .find((arg) => !isGiven(arg) && !arg.required && !arg.multiple && arg.preset === undefined);
  if (gap) {
    throw new UsageError(`${last.key} cannot be given without ${gap.key}`, { code: "missing-arg", expected: gap.key });
  }
}

function wordOf(parameter: Pick<Parameter, "key" | "type">, value: unknown): string {
  const name = typeName(parameter.type);
  const refuse = (problem: string): never => {
    throw invalid(parameter, problem);
  };
  if (name === "json" || (name === "schema" && typeof value === "object")) return JSON.stringify(value);
  if (typeof value === "string") return value.includes("\0") ? refuse("must not hold a NUL character") : value;
  if (typeof value === "object") return refuse("must be a single value, not a list, an object or null");
  if (TEXT_TYPES.includes(name)) return refuse(`must be a string, not a ${typeof value}`);
  if (name !== "number" && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    return refuse("is too large for a JSON number to hold exactly. Give it as a string");
  }
  return String(value);
}

function invalid({ key, type }: Pick<Parameter, "key" | "type">, problem: string): UsageError {
  return new UsageError(`${key}: ${problem}`, { code: "invalid-value", expected: type.expected });
}

function unknownArgument(key: string, parameters: readonly Parameter[]): UsageError {
  const keys = parameters.map((one) => one.key);
  return new UsageError(`unknown argument ${quote(key)}`, {
    code: "unknown-option",
    word: key,
    expected: keys.join(", ") || "no arguments",
    suggestion: nearest(key, keys),
  });
}
