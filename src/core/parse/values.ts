import type { Env } from "../../support/data/io.js";
import { isInput, PATH_TYPE, withHome } from "../../support/store/path-type.js";
import { splitList } from "../../support/text/list.js";
import type { Source } from "../tree/context.js";
import type { Node, Parameter, ValueMap } from "../tree/node.js";
import type { Config } from "../tree/plugin.js";
import { invalidValue, missingParameter, missingValue } from "./mistakes.js";
import { applyRules } from "./rules.js";
import type { Mention, Scanner } from "./scanner.js";

/** The values of a finished scan, resolved in fixed phases: command line, environment, config file, default. */
export class Resolution {
  readonly values: ValueMap = {};
  /** The keys whose values are promises, from types that convert asynchronously. */
  pending: Set<string> | undefined = undefined;
  /** The required parameters that no phase gave. */
  missing: Parameter[] | undefined = undefined;
  /** The keys whose words a type has converted to `undefined`, or may yet. That is a value like any other. */
  blank: Set<string> | undefined = undefined;
  /** The parameters of `t.input`, whose values are only names until a run opens them. */
  inputs: Parameter[] | undefined = undefined;
  /** The keys of `t.map`, whose values are lists of entries until they are complete. */
  private maps: string[] | undefined = undefined;
  // A value with no entry here came from the command line or is a default, which keeps the usual run free of it.
  private sources: Map<string, Source> | undefined = undefined;
  /** The variable or the file that each value came from, as a message names it. */
  origins: Map<string, string | undefined> | undefined = undefined;

  constructor(
    readonly scanner: Scanner,
    nodes: readonly Node[],
    private readonly env: Env,
    config?: Config,
  ) {
    const { values } = this;
    const { mentions, shared } = scanner;
    const open = scanner.open?.parameter;
    if (open && open.bare === undefined && nodes.length) throw missingValue(scanner, open);

    let hasRules = false;
    for (const node of nodes) hasRules ||= node.spec.rules !== undefined;
    for (const node of nodes) {
      for (const declared of node.parameters) {
        const parameter = shared?.get(declared) ?? declared;
        let value: unknown;
        for (let at = 0; at < mentions.length; at++) {
          const mention = mentions[at] as Mention;
          if (mention.parameter === parameter || parameter.twins?.includes(mention.parameter))
            value = this.addMention(value, parameter, mention);
        }
        const { key, type } = parameter;
        if (type.item) this.maps = [...(this.maps ?? []), key];
        else if (isInput(type)) this.inputs = [...(this.inputs ?? []), parameter];
        if ((config || parameter.env) && !this.has(key, value)) value = this.lookUp(parameter, config);
        values[key] = hasRules || this.has(key, value) ? value : this.fallback(parameter, node);
      }
    }
    if (hasRules) applyRules(this, nodes);
  }

  /** The values, provided that none is missing. */
  complete(): ValueMap {
    const missing = this.missing?.[0];
    if (missing) throw missingParameter(this.scanner, missing);
    const { values } = this;
    for (const key of this.maps ?? [])
      values[key] = Object.fromEntries([values[key] as object].flat().flatMap(Object.entries));
    return values;
  }

  /** Waits for the values that convert asynchronously. */
  async settle(): Promise<void> {
    for (const key of this.pending ?? []) {
      const value = this.values[key];
      this.values[key] = await (Array.isArray(value) ? Promise.all(value) : value);
    }
  }

  /** Whether what a key has so far is a value. */
  has(key: string, value: unknown): boolean {
    return value !== undefined || this.blank?.has(key) === true;
  }

  source(key: string): Source | undefined {
    if (!Object.hasOwn(this.values, key) || !this.has(key, this.values[key])) return undefined;
    const named = this.scanner.mentions.some((mention) => mention.parameter.key === key);
    return this.sources?.get(key) ?? (named ? "command-line" : "default");
  }

  setSource(key: string, source: Source, origin?: string): void {
    this.sources ??= new Map();
    this.sources.set(key, source);
    this.origins ??= new Map();
    this.origins.set(key, origin);
  }

  /** The value of some words. `origin` names the variable, file or prompt that they came from. */
  fromWords(parameter: Parameter, words: readonly string[], origin: string, source: Source): unknown {
    this.setSource(parameter.key, source, origin);
    return words.reduce<unknown>(
      (value, word) => this.add(value, parameter, word, origin),
      parameter.multiple ? [] : undefined,
    );
  }

  /** The value of a parameter that no phase gave. A required one is noted as missing. */
  fallback(parameter: Parameter, owner: Node): unknown {
    const { preset, required, isArg, key } = parameter;
    const leaf = this.scanner.node;
    // The args of a group that has a handler are that handler's. A command below needs only those it inherits.
    if (required && !(isArg && owner !== leaf && owner.spec.run && !leaf.spec.inherits?.args?.[key])) {
      this.missing = [...(this.missing ?? []), parameter];
    }
    return parameter.multiple ? [preset ?? []].flat() : (parameter.type.makeDefault?.() ?? preset);
  }

  private addMention(previous: unknown, parameter: Parameter, { word, index, isWhole }: Mention): unknown {
    const { separator } = parameter;
    if (!separator || word === undefined || isWhole) return this.add(previous, parameter, word, index);
    return splitList(word, separator).reduce<unknown>(
      (list, item) => this.add(list, parameter, item, index),
      previous ?? [],
    );
  }

  /** A parameter's value after one more mention. */
  private add(previous: unknown, parameter: Parameter, word: string | undefined, where: number | string): unknown {
    let value: unknown;
    if (word !== undefined) value = this.convert(parameter, word, where);
    else if (!parameter.isFlag) value = parameter.bare;
    else if (parameter.type.name === "count") value = ((previous as number | undefined) ?? 0) + 1;
    else value = true;
    if (!parameter.multiple) return value;
    const list = (previous ?? []) as unknown[];
    list.push(value);
    return list;
  }

  private convert(parameter: Parameter, word: string, where: number | string): unknown {
    let value: unknown;
    try {
      const mayBeHome = word[0] === "~" && isPath(parameter) && !this.wasQuoted(word, where);
      value = parameter.type.parse(mayBeHome ? withHome(word, this.env) : word);
    } catch (cause) {
      throw invalidValue(this.scanner, parameter, word, where, cause);
    }
    const isSettled = typeof value === "object" ? !(value instanceof Promise) : value !== undefined;
    if (isSettled) return value;
    this.blank = (this.blank ?? new Set<string>()).add(parameter.key);
    return value && this.expect(value as Promise<unknown>, parameter, word, where);
  }

  /** A system's shell expands the `~` that begins a word, so one that reaches argv was quoted. */
  private wasQuoted(word: string, where: number | string): boolean {
    const { quoted, words } = this.scanner;
    return typeof where === "number" && (quoted ? Boolean(quoted[where]) : words[where] === word);
  }

  /** Notes a value that is still being converted. */
  private expect(value: Promise<unknown>, parameter: Parameter, word: string, where: number | string): unknown {
    const checked = value.catch((cause) => Promise.reject(invalidValue(this.scanner, parameter, word, where, cause)));
    // An earlier mistake may end the run before anything waits for this one.
    checked.catch(() => {});
    this.pending ??= new Set();
    this.pending.add(parameter.key);
    return checked;
  }

  private lookUp(parameter: Parameter, config: Config | undefined): unknown {
    const text = (parameter.env && (config?.env ?? this.env)[parameter.env]) || "";
    const words = parameter.multiple ? splitList(text, parameter.separator) : [text].filter(Boolean);
    if (words.length) {
      const name = parameter.env as string;
      const file = config?.fileOf?.(name);
      return this.fromWords(parameter, words, file ? `${name} in ${file}` : name, file ? `env:${file}` : "env");
    }
    const entry = parameter.isArg ? undefined : config?.get(parameter.key);
    return entry && this.fromWords(parameter, entry.words, entry.file, `config:${entry.file}`);
  }
}

/** Whether `~` may stand for the home folder. A custom type may be named "path" too, and raw words stay untouched. */
export function isPath({ type, settings }: Parameter): boolean {
  return (type.expected === PATH_TYPE.expected || isInput(type)) && !settings.raw;
}
