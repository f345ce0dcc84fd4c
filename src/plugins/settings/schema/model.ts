import type { Param, Settings } from "../../../core/tree/param.js";
import { nearest } from "../../../support/text/nearest.js";
import { quote } from "../../../support/text/sanitise.js";
import { isEntries, isParam, type Schema } from "./schema.js";

// A setting is known by its path: the words that name it, joined by spaces, as in "upstream eu weight".

interface Named {
  /** In the schema, and in the values. */
  readonly key: string;
  /** As it is typed. */
  readonly name: string;
}

export interface Leaf extends Named {
  readonly kind: "leaf";
  readonly param: Param<unknown, Settings>;
}

export interface Section extends Named {
  readonly kind: "section";
  /** By name. */
  readonly parts: ReadonlyMap<string, Part>;
}

export interface Table extends Named {
  readonly kind: "entries";
  readonly help: string | undefined;
  /** What each entry holds. */
  readonly entry: Section;
}

export type Part = Leaf | Section | Table;

/** Where some words lead. */
export interface Place {
  readonly part: Part;
  readonly path: string;
  /** The paths of the entries on the way, the place's own included. */
  readonly entries: readonly string[];
  /** The words that are left over, and why they lead no further unless the part is a leaf. */
  readonly rest: readonly string[];
  readonly problem?: string;
}

const ENTRY_NAME = /^[\p{L}\d][\p{L}\p{M}\d_.:@/-]{0,127}$/u;

export function compile(schema: Schema, key = ""): Section {
  const parts = new Map<string, Part>();
  for (const [own, part] of Object.entries(schema)) {
    const name = typedName(own);
    if (parts.has(name)) throw new TypeError(`settings(): "${parts.get(name)?.key}" and "${own}" are typed alike`);
    if (isParam(part)) parts.set(name, { kind: "leaf", key: own, name, param: part });
    else if (!isEntries(part)) parts.set(name, compile(part, own));
    else parts.set(name, { kind: "entries", key: own, name, help: part.help, entry: compile(part.schema, own) });
  }
  return { kind: "section", key, name: typedName(key), parts };
}

/** Follows words as far as they name something. Keys as code spells them, and former names, count too. */
export function locate(root: Section, words: readonly string[]): Place {
  let part: Part = root;
  let path = "";
  const entries: string[] = [];
  for (const [index, word] of words.entries()) {
    if (part.kind === "leaf") return { part, path, entries, rest: words.slice(index) };
    const isEntry: boolean = part.kind === "entries";
    const next: Part | undefined = part.kind === "entries" ? part.entry : partNamed(part, word);
    const flaw = part.kind === "entries" && nameProblem(part, word);
    const problem = flaw
      ? `${path}: ${quote(word)} is not a valid name (${flaw})`
      : !next && unknown(part as Section, path, word);
    if (problem) return { part, path, entries, rest: words.slice(index), problem };
    path = below(path, isEntry ? word : (next as Part).name);
    if (isEntry) entries.push(path);
    part = next as Part;
  }
  return { part, path, entries, rest: [] };
}

/** The leaf or the entry that a stored path names, if the schema has one. */
export function partAt(root: Section, path: string): Part | undefined {
  const { part, entries, path: found } = locate(root, path.split(" "));
  return found === path && (part.kind === "leaf" || entries.at(-1) === path) ? part : undefined;
}

export function whyUnknown(root: Section, path: string): string {
  const { part, problem, rest, path: found } = locate(root, path.split(" "));
  if (problem || rest.length) return problem ?? `unknown setting ${quote(path)}`;
  return part.kind === "leaf"
    ? `${quote(path)} repeats "${found}"`
    : `${quote(path)} holds settings, and takes no value`;
}

export function below(path: string, word: string): string {
  return path ? `${path} ${word}` : word;
}

/** Whether a path is the other, or lies below it. */
export function isWithin(path: string, outer: string): boolean {
  return !outer || path === outer || (path.startsWith(outer) && path[outer.length] === " ");
}

/** The same for many outer paths, at a cost that does not grow with their number. */
export function isWithinAny(path: string, outers: ReadonlySet<string>): boolean {
  const words = path.split(" ");
  return outers.has(path) || words.some((_, count) => outers.has(words.slice(0, count).join(" ")));
}

/** Why a word cannot name an entry, if that is so. */
export function nameProblem({ entry }: Table, word: string): string | undefined {
  if (word === "help" || entry.parts.has(word)) return "it is a word of the command";
  if (ENTRY_NAME.test(word)) return undefined;
  return "start with a letter or a digit, and use up to 128 of those and _ . : @ / -";
}

function partNamed({ parts }: Section, word: string): Part | undefined {
  const found = parts.get(word) ?? parts.get(typedName(word));
  if (found) return found;
  for (const part of parts.values()) {
    const { aliases, formerly } = part.kind === "leaf" ? part.param.settings : ({} as Settings);
    if (aliases?.includes(word) || formerly?.includes(word)) return part;
  }
  return undefined;
}

function unknown({ parts }: Section, path: string, word: string): string {
  // Comparing each of many unknown words with each of many names would hold up the service.
  const near = parts.size <= 100 && nearest(word, parts.keys());
  return `unknown setting ${quote(below(path, word))}${near ? `. Did you mean "${below(path, near)}"?` : ""}`;
}

function typedName(key: string): string {
  return key.replace(/([a-z\d])([A-Z])/g, "$1-$2").toLowerCase();
}
