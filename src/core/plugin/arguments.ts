import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { Mention } from "../parse/scanner.js";
import { UsageError } from "../tree/errors.js";
import type { Parameter } from "../tree/node.js";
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
    for (const item of parameter.multiple && Array.isArray(value) ? value : [value]) {
      mentions.push({ parameter, word: wordOf(parameter, item), index: 0 });
    }
  }
  return mentions;
}

/** On a command line an arg cannot be given without those before it, and a handler may count on that. */
export function checkOrder(args: readonly Parameter[], mentions: readonly Mention[]): void {
  const isGiven = (arg: Parameter): boolean => mentions.some(({ parameter }) => parameter === arg);
  const last = args.findLast(isGiven);
  if (!last) return;
  const gap = args
    .slice(0, args.indexOf(last))
    .find((arg) => !isGiven(arg) && !arg.required && arg.preset === undefined);
  if (gap) {
    throw new UsageError(`${last.key} cannot be given without ${gap.key}`, { code: "missing-arg", expected: gap.key });
  }
}

function wordOf({ key, type }: Parameter, value: unknown): string {
  const name = typeName(type);
  const refuse = (problem: string): never => {
    throw new UsageError(`${key}: ${problem}`, { code: "invalid-value", expected: type.expected });
  };
  if (name === "json") return JSON.stringify(value);
  if (typeof value === "string") return value.includes("\0") ? refuse("must not hold a NUL character") : value;
  if (typeof value === "object") return refuse("must be a single value, not a list, an object or null");
  if (TEXT_TYPES.includes(name)) return refuse(`must be a string, not a ${typeof value}`);
  if (name !== "number" && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    return refuse("is too large for a JSON number to hold exactly. Give it as a string");
  }
  return String(value);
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
