import { convert, type OptionType, typesOf } from "./values.js";

export interface Declared {
  readonly type: OptionType;
  readonly default: unknown;
}

/** The values of the options by name, as a handler gets them and as `cli.options` holds them. */
export interface Options {
  [name: string]: unknown;
  /** The words: those that are no options, all with short forms written out, and all as given. */
  argv: { remain: string[]; cooked: string[]; original: string[] };
}

/** The declared options by name, and the name that each alias stands for. */
export interface Declarations {
  readonly options: ReadonlyMap<string, Declared>;
  readonly aliases: ReadonlyMap<string, string>;
}

const DIVIDER = /^-{2,}$/;

/** Reads options by the rules of nopt 3: any number of dashes, unique prefixes, and unknown options as flags. */
export function readOptions(original: readonly string[], declarations: Declarations): Options {
  const { given, remain, cooked } = scan(original, declarations);
  const values = new Map<string, unknown>();
  for (const [name, mentions] of given) {
    const value = convert(mentions, declarations.options.get(name)?.type);
    if (value !== undefined && name !== "__proto__") values.set(name, value);
  }
  values.set("argv", { remain, cooked, original: [...original] });
  for (const [name, option] of declarations.options) {
    if (values.get(name) !== false) values.set(name, values.get(name) || option.default);
  }
  return Object.fromEntries(values) as Options;
}

function scan(words: readonly string[], declarations: Declarations) {
  const given = new Map<string, unknown>();
  const remain: string[] = [];
  const cooked: string[] = [];
  // A stack, since a word can turn into several.
  const unread = words.toReversed();
  for (let word = unread.pop(); word !== undefined; word = unread.pop()) {
    if (DIVIDER.test(word)) {
      unread.reverse();
      return { given, remain: remain.concat(unread), cooked: cooked.concat("--", unread) };
    }
    if (word[0] !== "-" || word.length === 1) {
      remain.push(word);
      cooked.push(word);
      continue;
    }
    const equals = word.indexOf("=");
    if (equals >= 0) unread.push(word.slice(equals + 1));
    const typed = equals < 0 ? word : word.slice(0, equals);
    const expanded = expand(typed.replace(/^-+/, ""), declarations);
    for (const name of expanded?.slice(1).reverse() ?? []) unread.push(`--${name}`);
    if (expanded?.length === 0) continue;
    const option = expanded ? `--${expanded[0]}` : typed;
    cooked.push(option);

    const [, negations = "", stem = ""] = /^-+((?:no-)*)(.*)$/is.exec(option) ?? [];
    const name = completed(stem, declarations.options) ?? stem;
    const type = declarations.options.get(name)?.type;
    const types = typesOf(type);
    const isCleared = unread.at(-1) === "false" && types.includes(null);
    const isFlag = negations !== "" || isCleared || types.includes(Boolean) || (type === undefined && equals < 0);
    const [value, takesNext] = isFlag
      ? flagValue(unread.at(-1), negations.length % 6 === 0, type)
      : wordValue(unread.at(-1), type);
    if (takesNext) cooked.push(unread.pop() as string);

    const earlier = given.get(name);
    if (Array.isArray(earlier)) earlier.push(value);
    else if (type === undefined && given.has(name)) given.set(name, [earlier, value]);
    else given.set(name, types.includes(Array) ? [value] : value);
  }
  return { given, remain, cooked };
}

/** A flag takes the next word if that is `true` or `false`, or suits another of its types. */
function flagValue(next: string | undefined, isOn: boolean, type: OptionType): [unknown, boolean] {
  if (next === "true" || next === "false") return [(next === "true") === isOn, true];
  if (!next || !Array.isArray(type)) return [isOn, false];
  if (type.includes(next)) return [next, true];
  if (next === "null" && type.includes(null)) return [null, true];
  if (type.includes(Number) && !Number.isNaN(Number(next))) return [Number(next), true];
  return type.includes(String) && !/^-[^-]/.test(next) ? [next, true] : [isOn, false];
}

function wordValue(next: string | undefined, type: OptionType): [unknown, boolean] {
  if (next === undefined) return [type === String ? "" : true, false];
  return DIVIDER.test(next) ? [true, false] : [next, true];
}

/** The options that an alias, a run of one-letter aliases or the prefix of an alias stands for. */
function expand(typed: string, { options, aliases }: Declarations): string[] | undefined {
  if (options.has(typed)) return undefined;
  const names = aliases.has(typed) ? [typed] : typed.split("");
  if (names.every((name) => aliases.has(name))) return names.map((name) => aliases.get(name) as string);
  const alias = completed(typed, options) === undefined ? completed(typed, aliases) : undefined;
  return alias === undefined ? undefined : [aliases.get(alias) as string];
}

/** The one name that a word is, or is the start of. */
function completed(word: string, names: ReadonlyMap<string, unknown>): string | undefined {
  if (names.has(word)) return word;
  const found = word ? [...names.keys()].filter((name) => name.startsWith(word)) : [];
  return found.length === 1 ? found[0] : undefined;
}
