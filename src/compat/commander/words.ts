import type { Option } from "./option.js";

export interface ParseOptionsResult {
  args: string[];
  /** The options that this command does not know, each with the word after it if that could be its value. */
  unknown: string[];
}

/** The part of a command that reading its words needs. */
interface Reader {
  optionFor(word: string): Option | undefined;
  optionMissingArgument(option: Option): void;
  emit(event: string, ...values: unknown[]): unknown;
}

/** Splits `-abc` and `--name=value` into words of their own, unless they are an option's value or follow `--`. */
export function normalize(command: Reader, words: readonly string[]): string[] {
  const split: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as string;
    if (word === "--") return split.concat(words.slice(at));
    const equals = word.indexOf("=");
    if (!isOption(word) || (at > 0 && command.optionFor(words[at - 1] as string)?.required)) split.push(word);
    else if (word[1] !== "-") for (const letter of word.slice(1).split("")) split.push(`-${letter}`);
    else if (equals < 0) split.push(word);
    else split.push(word.slice(0, equals), word.slice(equals + 1));
  }
  return split;
}

/** Emits an event for each option that the command knows, and sorts the other words. */
export function parseOptions(command: Reader, words: readonly string[]): ParseOptionsResult {
  const found: ParseOptionsResult = { args: [], unknown: [] };
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as string;
    if (word === "--") return { ...found, args: found.args.concat(words.slice(at + 1)) };
    const option = command.optionFor(word);
    const next = words[at + 1];
    if (!option) {
      (isOption(word) ? found.unknown : found.args).push(word);
      if (isOption(word) && next !== undefined && next[0] !== "-") found.unknown.push(words[++at] as string);
      continue;
    }
    const event = `option:${option.name()}`;
    if (!option.required && !option.optional) command.emit(event);
    else if (next !== undefined && (option.required || !isOption(next))) command.emit(event, words[++at]);
    else if (option.required) command.optionMissingArgument(option);
    else command.emit(event, null);
  }
  return found;
}

function isOption(word: string): boolean {
  return word.length > 1 && word[0] === "-";
}
