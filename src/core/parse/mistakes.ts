import { isInput } from "../../support/store/path-type.js";
import { nearest } from "../../support/text/nearest.js";
import { quote, sanitise, withoutLikelyPassword } from "../../support/text/sanitise.js";
import { UsageError } from "../tree/errors.js";
import type { Parameter } from "../tree/node.js";
import type { Bounds, Settings, ValueType } from "../tree/param.js";
import { extensionsOf, namesOf, visibleChildren, visibleKeywords, visibleOptions } from "./names.js";
import { DASHES, type Pasted } from "./pasted.js";
import type { Scanner } from "./scanner.js";

// The wording of each mistake that a command line can hold. The codes are part of the public contract.

const MASK = "***";
const DASH_NAMES: Readonly<Record<string, string>> = { 2013: "an en dash", 2014: "an em dash", 2212: "a minus sign" };

export function unknownWord(scanner: Scanner, given: string): UsageError {
  const word = withoutLikelyPassword(given);
  const commands = [...visibleChildren(scanner), ...extensionsOf(scanner).map((name) => [name])];
  const isCommand = commands.length > 0;
  return new UsageError(`${isCommand ? "unknown command" : "unexpected word"} ${quote(word)}${dashNote(word)}`, {
    code: isCommand ? "unknown-command" : "unexpected-word",
    word,
    expected: isCommand ? oneOf(commands.map((names) => names[0])) : "an option or the end of the line",
    suggestion: nearest(word, [...commands, ...visibleKeywords(scanner)].flat()),
    index: scanner.index,
  });
}

export function pastedOption({ index }: Scanner, { typed, meant }: Pasted): UsageError {
  const details = { code: "unknown-option", word: typed, suggestion: meant, index };
  return new UsageError(`unknown option ${quote(typed)}${dashNote(typed)}`, details);
}

export function unknownOption(scanner: Scanner, whole: string, short?: string): UsageError {
  // What follows "=" may be a secret meant for another option.
  const typed = whole.split("=")[0] as string;
  const word = short ?? (typed[1] === "-" ? typed : [...typed].slice(0, 2).join(""));
  const options = visibleOptions(scanner, 0);
  const near = nearest(typed.replace(/^-+/, ""), options.flatMap(namesOf));
  return new UsageError(`unknown option ${quote(word)}${dashNote(word)}`, {
    code: "unknown-option",
    word,
    expected: oneOf(options.map((option) => `--${option.name}`)),
    suggestion: near && `--${near}`,
    index: scanner.index,
  });
}

export function needlessValue({ index }: Scanner, name: string): UsageError {
  return new UsageError(`--${name} takes no value`, { code: "invalid-value", word: `--${name}`, index });
}

export function ambiguous({ index }: Pick<Scanner, "index">, word: string, names: readonly string[]): UsageError {
  const expected = oneOf(names);
  return new UsageError(`${quote(word)} is ambiguous: it could be ${expected}`, {
    code: "ambiguous",
    word,
    expected,
    index,
  });
}

export function refused({ index }: Scanner, word: string, reason: string): UsageError {
  return new UsageError(`${quote(word)} ${reason}`, { code: "not-allowed", word, index });
}

export function missingCommand(scanner: Scanner): UsageError {
  const expected = oneOf(visibleChildren(scanner).map((names) => names[0]));
  return incomplete(scanner, "missing-command", `expected ${expected}`, expected);
}

/** An option that was named last, without its value. */
export function missingValue(scanner: Scanner, option: Parameter): UsageError {
  return incomplete(
    scanner,
    "missing-value",
    `${label(scanner, option)} needs a value, ${placeholder(option)}`,
    placeholder(option),
  );
}

export function missingParameter(scanner: Scanner, parameter: Parameter): UsageError {
  const { env, help } = parameter.settings;
  const expected = parameter.isArg ? `<${parameter.name}>` : `${label(scanner, parameter)} ${placeholder(parameter)}`;
  const problem = `missing ${expected}${help ? ` (${help})` : ""}${env ? `; or set ${env}` : ""}`;
  return incomplete(scanner, parameter.isArg ? "missing-arg" : "missing-option", problem, expected);
}

/** `where` is the position of the word, or the name of the variable or file that it came from. */
export function invalidValue(
  scanner: Scanner,
  parameter: Parameter,
  given: string,
  where: number | string,
  cause: unknown,
): UsageError {
  const { secret, min, max }: Settings & Bounds<unknown> = parameter.settings;
  const { expected, choices } = parameter.type;
  const word = secret ? MASK : withoutLikelyPassword(given);
  // A reason may repeat the word, or part of it. That of a bound does not.
  const isBound = cause instanceof RangeError && (min ?? max) !== undefined;
  const reason = secret && !isBound ? "" : sanitise(String(cause instanceof Error ? cause.message : cause));
  const problem =
    cause instanceof RangeError && reason.startsWith("must") ? reason : `is not ${expected}${reason && ` (${reason})`}`;
  const origin = originNote(where);
  const near =
    choices?.map(String) ?? (parameter.isArg ? [...visibleChildren(scanner), ...visibleKeywords(scanner)].flat() : []);
  return new UsageError(`${parameter.name}${origin}: ${quote(word)}${dashNote(word)} ${problem}`, {
    code: "invalid-value",
    word,
    expected,
    suggestion: secret ? undefined : nearest(given, near),
    index: origin ? undefined : (where as number),
  });
}

/** An option as this program's operators type it. */
export function label({ grammar }: Scanner, parameter: Parameter): string {
  return grammar.keywords || parameter.isArg ? parameter.name : `--${parameter.name}`;
}

/** Names the variable or the file that a value came from. A typed one has a position instead, or nothing. */
export function originNote(where: number | string | undefined): string {
  return typeof where === "string" ? ` (from ${sanitise(where)})` : "";
}

export function placeholder({ settings, type }: Parameter): string {
  return `<${settings.placeholder ?? nameOf(type)}${settings.separator ? `${settings.separator}...` : ""}>`;
}

function nameOf(type: ValueType): string {
  if (type.item) return `key=${type.item.name === "string" ? "value" : nameOf(type.item)}`;
  return isInput(type) ? "file|-" : (type.choices?.join("|") ?? type.name);
}

/** Names a dash that passes for a hyphen. */
function dashNote(word: string): string {
  const code = word.match(DASHES)?.[0].charCodeAt(0).toString(16).toUpperCase();
  return code ? ` (with ${DASH_NAMES[code] ?? "a dash"}, U+${code})` : "";
}

function incomplete({ words }: Scanner, code: string, problem: string, expected: string): UsageError {
  return new UsageError(`incomplete command: ${problem}`, { code, expected, index: words.length });
}

function oneOf(names: readonly unknown[]): string {
  const shown = names.length > 12 ? [...names.slice(0, 11), "another"] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} or ${shown.at(-1)}` : String(shown[0] ?? "nothing");
}
