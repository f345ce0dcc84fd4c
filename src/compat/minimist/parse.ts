import { attachedValue, DASH, endOfName, looksLikeOption, numeric } from "./words.js";

type Names = string | readonly string[];
type Holder = Record<string, unknown>;

/** The second argument of `minimist()`, which says how to read the options that it names. */
export interface Opts {
  /** Options whose values stay strings. `"_"` does the same for the args. */
  string?: Names | undefined;
  /** Options that take no value. `true` means every long option without an `=`. */
  boolean?: boolean | Names | undefined;
  alias?: Readonly<Record<string, Names>> | undefined;
  default?: Readonly<Record<string, unknown>> | undefined;
  /** Stops at the first arg, and leaves the words after it as they are. */
  stopEarly?: boolean | undefined;
  /** Puts the words after `--` under that key, in place of `_`. */
  "--"?: boolean | undefined;
  /** Hears each word that these settings do not name. Returning `false` leaves it out. */
  unknown?: ((word: string) => unknown) | undefined;
}

/** What `minimist()` returns: each option by name, and the other words in `_`. */
export interface ParsedArgs {
  [option: string]: unknown;
  _: (string | number)[];
  "--"?: string[];
}

/** What the settings say of one name. */
interface Known {
  isFlag: boolean;
  isString: boolean;
  aliases: readonly string[] | undefined;
}

const NONE: readonly string[] = [];
const UNKNOWN: Readonly<Known> = { isFlag: false, isString: false, aliases: undefined };

/** Parses words as minimist 1.2.8 does. */
export function parse(words: readonly unknown[], opts?: Opts | null): ParsedArgs {
  return new Parser(opts || {}).read(words);
}

class Parser {
  private readonly args: unknown[] = [];
  private readonly result: Holder = { _: this.args };
  private readonly names = new Map<string, Known>();

  constructor(private readonly opts: Opts) {
    const { alias, boolean, string } = opts;
    for (const name of alias ? Object.keys(alias) : NONE) {
      const given = alias?.[name] as Names;
      const others = Array.isArray(given) ? given : [given];
      this.declare(name).aliases = others;
      for (const other of others) {
        const current = this.declare(name).aliases as readonly string[];
        this.declare(other).aliases =
          current.length === 1 && current[0] === other ? [name] : [name, ...current.filter((one) => one !== other)];
      }
    }
    for (const name of listOf(string)) {
      const known = this.declare(name);
      known.isString = true;
      for (const other of known.aliases ?? NONE) this.declare(other).isString = true;
    }
    const flags: string[] = [];
    for (const name of boolean === true ? NONE : listOf(boolean)) {
      const known = this.declare(name);
      if (!known.isFlag) flags.push(name);
      known.isFlag = true;
    }
    for (const name of flags) {
      const preset = opts.default && Object.hasOwn(opts.default, name) ? opts.default[name] : undefined;
      this.set(name, this.lookUp(name), preset === undefined ? false : preset, undefined);
    }
  }

  read(words: readonly unknown[]): ParsedArgs {
    const { args, opts, result } = this;
    const divider = words.indexOf("--");
    const end = divider < 0 ? words.length : divider;
    for (let at = 0; at < end; at++) {
      const given = words[at];
      const word = typeof given === "string" ? given : String(given);
      if (word.charCodeAt(0) === DASH && word.length > 1) {
        const next = at + 1 < end ? words[at + 1] : undefined;
        if (word.charCodeAt(1) !== DASH) {
          if (this.readShorts(word, next)) at++;
          continue;
        }
        const nameEnd = endOfName(word);
        if (nameEnd > 2) {
          if (this.readLong(word, nameEnd, next)) at++;
          continue;
        }
      }
      // The words can name the key `_.push`, so no method of the list is safe to call.
      if (opts.unknown?.(given as string) !== false) {
        args[args.length] = this.lookUp("_").isString ? given : numeric(given);
      }
      if (opts.stopEarly) while (++at < end) args[args.length] = words[at];
    }
    if (opts.default) this.applyDefaults(opts.default);
    if (opts["--"]) result["--"] = words.slice(end + 1);
    else for (let at = end + 1; at < words.length; at++) args[args.length] = words[at];
    return result as ParsedArgs;
  }

  /** Like `readShorts`, it returns whether it took the next word. */
  private readLong(word: string, end: number, next: unknown): boolean {
    const hasValue = end < word.length && word[end] === "=";
    const isNegated = !hasValue && end > 5 && word.charCodeAt(2) === 110 && word.startsWith("--no-");
    const name = word.slice(isNegated ? 5 : 2, end);
    const known = this.lookUp(name);
    if (hasValue) {
      const value = word.slice(end + 1);
      this.set(name, known, known.isFlag ? value !== "false" : value, word);
    } else if (isNegated) this.set(name, known, false, word);
    else return this.setFromNext(name, known, word, next, next !== undefined && this.opts.boolean !== true);
    return false;
  }

  private readShorts(word: string, next: unknown): boolean {
    const last = word.length - 1;
    for (let at = 1; at < last; at++) {
      const name = word[at] as string;
      const known = this.lookUp(name);
      const start = attachedValue(word, at);
      this.set(name, known, start ? word.slice(start) : known.isString ? "" : true, word);
      if (start) return false;
    }
    const name = word[last] as string;
    return this.setFromNext(name, this.lookUp(name), word, next, Boolean(next));
  }

  private setFromNext(name: string, known: Known, word: string, next: unknown, mayTake: boolean): boolean {
    if (mayTake && !known.isFlag && !looksLikeOption(next) && !this.hasFlagAlias(known)) {
      this.set(name, known, next, word);
      return true;
    }
    const isTruth = next === "true" || next === "false";
    this.set(name, known, isTruth ? next === "true" : known.isString ? "" : true, word);
    return isTruth;
  }

  private hasFlagAlias({ aliases }: Known): boolean {
    for (const other of aliases ?? NONE) if (this.lookUp(other).isFlag) return true;
    return false;
  }

  private set(name: string, known: Known, given: unknown, word: string | undefined): void {
    const { unknown, boolean } = this.opts;
    if (unknown && word && known === UNKNOWN) {
      const isFlag = boolean === true && word[1] === "-" && !word.includes("=");
      if (!isFlag && unknown(word) === false) return;
    }
    this.store(name, known, known.isString ? given : numeric(given));
  }

  private applyDefaults(defaults: Readonly<Holder>): void {
    for (const name of Object.keys(defaults)) {
      if (!holds(this.result, name)) this.store(name, this.lookUp(name), defaults[name]);
    }
  }

  private store(name: string, known: Known, value: unknown): void {
    this.place(name, known, value);
    for (const other of known.aliases ?? NONE) this.place(other, undefined, value);
  }

  /** Adds a value under a name that may be dotted. Only own properties are followed, so no prototype is reached. */
  private place(name: string, known: Known | undefined, value: unknown): void {
    let holder = this.result;
    let key = name;
    if (name.includes(".")) {
      const [first, ...rest] = name.split(".");
      key = first as string;
      for (const next of rest) {
        if (isReserved(key)) return;
        if (own(holder, key) === undefined) holder[key] = {};
        holder = holder[key] as Holder;
        if (Object(holder) !== holder && !isReserved(next)) {
          throw new TypeError(`cannot set "${name}": "${key}" already has a plain value`);
        }
        key = next;
      }
    }
    if (isReserved(key)) return;
    const old = own(holder, key);
    if (old === undefined || typeof old === "boolean" || (known && key === name ? known : this.lookUp(key)).isFlag) {
      holder[key] = value;
    } else if (Array.isArray(old)) old[old.length] = value;
    else holder[key] = [old, value];
  }

  private lookUp(name: string): Known {
    return (this.names.size !== 0 && this.names.get(name)) || UNKNOWN;
  }

  private declare(name: string): Known {
    let known = this.names.get(name);
    if (!known) {
      known = { isFlag: false, isString: false, aliases: undefined };
      this.names.set(name, known);
    }
    return known;
  }
}

/** The names in the order of an object's keys, which puts digits first. The order shows in the result. */
function listOf(names: Names | false | undefined): readonly string[] {
  if (!names) return NONE;
  if (!Array.isArray(names)) return [String(names)];
  if (names.every((name) => typeof name === "string" && name.charCodeAt(0) > 57)) return names;
  return Object.keys(Object.fromEntries(names.filter(Boolean).map((name) => [name, true])));
}

function isReserved(key: string): boolean {
  return key === "__proto__" || key === "constructor";
}

function own(holder: Holder, key: string): unknown {
  return Object.hasOwn(holder, key) ? holder[key] : undefined;
}

function holds(result: Holder, name: string): boolean {
  if (!name.includes(".")) return Object.hasOwn(result, name);
  const path = name.split(".");
  const key = path.pop() as string;
  return Object.hasOwn(
    path.reduce((holder, step) => (own(holder, step) || {}) as Holder, result),
    key,
  );
}
