import type { Quoting } from "../../support/line/split.js";
import { isDigit, isFalse } from "../tree/convert.js";
import { type Branch, type Lazy, listingOf, type Node, type Parameter } from "../tree/node.js";
import type { Listing } from "../tree/spec.js";
import * as mistakes from "./mistakes.js";
import {
  accepts,
  defaultOf,
  findChild,
  findOption,
  namesStartingWith,
  visibleChildren,
  visibleKeywords,
} from "./names.js";
import { findPasted } from "./pasted.js";

export interface Grammar {
  readonly keywords?: boolean | undefined;
  readonly abbreviations?: boolean | undefined;
  /** Why this operator may not use a command, if that is so. Such a command is not offered and does not parse. */
  readonly refusal?: ((listing: Listing) => string | undefined) | undefined;
  /** Called before a lazy command's module is loaded. Throwing refuses that, for now. */
  readonly beforeLoad?: (() => void) | undefined;
  /** Called between the steps of a long help page. It gives a promise when other work is to run first. */
  readonly pause?: (() => Promise<void> | undefined) | undefined;
}

/** One mention of a parameter. Its word is converted later, so that help and completion validate nothing. */
export interface Mention {
  parameter: Parameter;
  /** Undefined for a flag, and for an option whose value is optional. */
  word: string | undefined;
  /** The position of the word that holds the value. */
  index: number;
  /** The word is one value, whatever separator it holds. */
  readonly isWhole?: boolean;
  /** For `t.input`: the text itself, which a call may give in place of a file. */
  readonly content?: string;
}

/**
 * The one parser. It reads words left to right, and between any two its fields say what has been named and what may
 * come next. Running, `?` and TAB all start from that state.
 */
export class Scanner {
  /** The nodes from the base down to the current one. */
  readonly nodes: Node[];
  readonly path: string[] = [];
  readonly mentions: Mention[] = [];
  warnings: Set<string> | undefined = undefined;
  node: Node;
  /** The current node as its group lists it, which may be as a lazy one. */
  branch: Branch;
  /** The name of the command that must be loaded before the scan can go on. A catch-all is "*". */
  wanted = "";
  /** The position of the next word. */
  index = 0;
  /** How many of the current node's args are full. */
  filled = 0;
  /** Whether the current node has been given a word for an arg. */
  hasValue = false;
  /** The option that takes the next word. */
  open: Mention | undefined = undefined;
  /** After `--`: no word is an option. */
  plain = false;
  /** In a raw arg: even `--` is a value. */
  raw = false;
  /** The word `help` stood where a command may. */
  help = false;
  /** A `oneShot` or external command lies on the path. */
  oneShot = false;
  /** The installed executables that an external catch-all would run, once help or completion has looked for them. */
  declare extensions?: { readonly node: Node; readonly names: readonly string[] };
  /** What is resolved in place of each option that a plugin and the program both declare. */
  declare shared?: ReadonlyMap<Parameter, Parameter>;

  constructor(
    readonly base: Node,
    root: Node,
    readonly grammar: Grammar,
    readonly words: readonly string[],
    /** Which words were quoted in a typed line. */
    readonly quoted?: readonly Quoting[],
  ) {
    this.node = root;
    this.branch = root;
    this.nodes = [base, root];
  }

  /** Reads on, up to `end`. It stops early at a command that must be loaded first, and returns that. */
  advance(end: number): Lazy | undefined {
    for (; this.index < end; this.index++) {
      const lazy = this.read(this.words[this.index] as string);
      if (lazy) return lazy;
    }
    return undefined;
  }

  /** At the end of the words, follows default commands. Like `advance`, it returns one that must be loaded. */
  settle(): Lazy | undefined {
    for (let name = this.node.spec.default; name !== undefined && !this.node.spec.run; name = this.node.spec.default) {
      const lazy = this.enter(name, this.node.children[name] as Branch);
      if (lazy) return lazy;
    }
    return undefined;
  }

  /** The arg that the next value would fill. */
  get arg(): Parameter | undefined {
    const { args } = this.node;
    return this.filled < args.length ? args[this.filled] : undefined;
  }

  /** Whether a built-in option was given. */
  has(key: "help" | "version" | "json"): boolean {
    let given = false;
    for (const { parameter, word } of this.mentions) {
      if (parameter.key === key && this.base.options.includes(parameter)) given = !isFalse(String(word));
    }
    return given;
  }

  private read(word: string): Lazy | undefined {
    const quoted = this.plain || this.quoted?.[this.index] === true;
    const open = this.open;
    const isValue = quoted || this.raw || (open && open.parameter.bare === undefined);
    // Most options are the command's own and one whole word, which is found without taking it apart.
    const option = isValue ? undefined : this.node.names.get(word);
    const pasted = !isValue && !option && findPasted(this, word);
    if (pasted) throw mistakes.pastedOption(this, pasted);
    if (open) {
      this.open = undefined;
      if (open.parameter.bare === undefined || quoted || !this.looksLikeOption(word)) {
        open.word = word;
        open.index = this.index;
        return undefined;
      }
    }
    if (this.raw) return this.fill(word);
    if (quoted || !this.isDashed(word)) return this.readWord(word, quoted);
    if (word === "--") {
      this.plain = true;
      return undefined;
    }
    let known: boolean;
    if (option) known = this.mention(option, undefined, option.bare === undefined);
    else known = word[1] === "-" ? this.readLong(word) : this.readShorts(word);
    return known ? undefined : this.handOver(word, true);
  }

  /** Whether a word is an option by its form. A negative number is not, unless its digit is a short name. */
  isDashed(word: string): boolean {
    if (word[0] !== "-" || word.length === 1) return false;
    const isNegativeNumber = isDigit(word[1] === "." ? word[2] : word[1]);
    return !isNegativeNumber || findOption(this, word.slice(0, 2), 0) !== undefined;
  }

  private looksLikeOption(word: string): boolean {
    return this.isDashed(word) || findOption(this, word, 1) !== undefined;
  }

  private readLong(word: string): boolean {
    const equals = word.indexOf("=");
    const name = equals < 0 ? word.slice(2) : word.slice(2, equals);
    return name[0] !== "-" && this.readName(name, 0, equals < 0 ? undefined : word.slice(equals + 1));
  }

  /** Takes a long name or a keyword. `from` is 1 for a keyword, to leave out the base's options. */
  private readName(name: string, from: 0 | 1, value?: string): boolean {
    const option = findOption(this, name, from);
    if (!option) return false;
    if (name !== option.name && this.readOtherName(name, option, value)) return true;
    // As in GNU tools, an optional value must be attached with "=". A keyword has no such form.
    return this.mention(option, value, value === undefined && (from === 1 || option.bare === undefined));
  }

  /** Warns of a former name. True for `no-flag`, which needs nothing more. */
  private readOtherName(name: string, option: Parameter, value: string | undefined): boolean {
    const { aliases, formerly } = option.settings;
    if (formerly?.includes(name)) this.warn(`"${name}" is now "${option.name}"`);
    if (formerly?.includes(name) || aliases?.includes(name)) return false;
    if (value !== undefined) throw mistakes.needlessValue(this, name);
    return this.mention(option, "false", false);
  }

  private readShorts(word: string): boolean {
    for (let at = 1; at < word.length; at++) {
      const option = findOption(this, `-${word[at]}`, 0);
      if (!option && (at === 1 || this.node.spec.default !== undefined)) {
        // The default command may know the letter, and reads the whole word again.
        this.mentions.length -= at - 1;
        return false;
      }
      if (!option) throw mistakes.unknownOption(this, word, `-${word[at]}`);
      if (word[at + 1] === "=") return this.mention(option, word.slice(at + 2), false);
      if (!option.isFlag) {
        const value = word.slice(at + 1) || undefined;
        return this.mention(option, value, value === undefined && option.bare === undefined);
      }
      this.mention(option, undefined, false);
    }
    return true;
  }

  private mention(parameter: Parameter, word: string | undefined, takesNext: boolean): true {
    const mention: Mention = { parameter, word, index: this.index };
    this.mentions.push(mention);
    if (takesNext && !parameter.isFlag) this.open = mention;
    if (parameter.deprecated) this.deprecate(parameter.name, parameter.deprecated);
    return true;
  }

  /** A word without dashes. In order: a command, a keyword, a value, an abbreviation, a default command's word. */
  private readWord(word: string, quoted: boolean): Lazy | undefined {
    const { node, grammar, arg } = this;
    const isGroup = node.kind === "group";
    const preset = this.plain ? defaultOf(node) : undefined;
    if (preset?.kind === "lazy") return this.want(node.spec.default as string, preset);
    const name = isGroup && !(quoted && arg) ? findChild(this, word) : undefined;
    if (name !== undefined) return this.enter(name, node.children[name] as Branch, word);
    if (quoted) return arg ? this.fill(word) : this.handOver(word, false);
    if (grammar.keywords && this.readName(word, 1)) return undefined;
    if (isGroup && word === "help" && !this.help && !(arg && this.hasValue)) {
      this.help = true;
      return undefined;
    }
    const whole = grammar.abbreviations && word && this.expand(word);
    if (whole) return this.readWord(whole, false);
    return arg ? this.fill(word) : this.handOver(word, false);
  }

  /** The name that a word abbreviates, unless the next arg accepts the word. */
  private expand(word: string): string | undefined {
    const names = namesStartingWith(word, visibleChildren(this), visibleKeywords(this));
    if (!names.length || (this.arg && accepts(this.arg, word))) return undefined;
    if (names.length > 1) throw mistakes.ambiguous(this, word, names);
    return names[0];
  }

  private fill(word: string): undefined {
    const arg = this.arg as Parameter;
    this.mention(arg.multiple ? this.takerOf(arg) : arg, word, false);
    this.hasValue = true;
    if (!arg.multiple) this.filled++;
    const next = this.arg;
    this.raw = next?.multiple === true && next.settings.raw === true;
    // A "--" straight after the last named arg only marks where the raw words begin.
    if (this.raw && !arg.multiple && !this.plain && this.words[this.index + 1] === "--") this.index++;
    return undefined;
  }

  /** In `cp <sources...> <dest>`, the latest word is the dest, and the one that was becomes a source. */
  private takerOf(several: Parameter): Parameter {
    const last = this.node.args[this.filled + 1];
    if (!last) return several;
    const earlier = this.mentions.findLast(({ parameter }) => parameter === last || parameter === several);
    if (earlier) earlier.parameter = several;
    return earlier || !several.required ? last : several;
  }

  /** Gives a word that this node does not know to its catch-all or its default command. */
  private handOver(word: string, isOption: boolean): Lazy | undefined {
    const { spec, children } = this.node;
    if (spec.catchAll && !isOption) return this.enter(undefined, spec.catchAll as Branch) ?? this.read(word);
    if (spec.default !== undefined) {
      const child = children[spec.default] as Branch;
      const target = defaultOf(this.node) as Branch;
      if (target.kind === "lazy") return this.want(spec.default, child);
      const isKeyword = this.grammar.keywords && findOption({ nodes: [target] }, word, 0);
      if (isOption || isKeyword || target.args.length || target.kind === "group")
        return this.enter(spec.default, child) ?? this.read(word);
    }
    throw isOption ? mistakes.unknownOption(this, word) : mistakes.unknownWord(this, word);
  }

  /** Steps into a child: with no name, the catch-all. Like `advance`, it returns one that must be loaded first. */
  enter(name: string | undefined, child: Branch, typed = name): Lazy | undefined {
    const listing = listingOf(child);
    // A lazy command's module may ask for more than its listing does.
    const node = child.kind === "lazy" ? child.loaded : child;
    const refusal = this.grammar.refusal?.(listing) ?? (node && this.grammar.refusal?.(node.spec));
    if (refusal) throw mistakes.refused(this, typed ?? (this.words[this.index] as string), refusal);
    if (!node) return this.want(name ?? "*", child);

    if (name !== undefined) {
      this.path.push(name);
      if (listing.deprecated) this.deprecate(name, listing.deprecated);
      if (listing.formerly?.includes(typed as string)) this.warn(`"${typed}" is now "${name}"`);
    }
    this.nodes.push(node);
    this.node = node;
    this.branch = child;
    this.filled = 0;
    this.hasValue = false;
    this.raw = node.spec.external === true;
    this.oneShot ||= this.raw || listing.oneShot === true;
    return undefined;
  }

  private want(name: string, child: Branch): Lazy {
    this.wanted = name;
    return child as Lazy;
  }

  private deprecate(name: string, advice: true | string): void {
    this.warn(`"${name}" is deprecated${advice === true ? "" : `: ${advice}`}`);
  }

  private warn(message: string): void {
    this.warnings = (this.warnings ?? new Set<string>()).add(message);
  }
}
