import { messageOf } from "../../../support/data/message.js";
import type { Change, Stored, StoredValues } from "../commits/state.js";
import { below, type Leaf, type Part, partAt, type Section, type Table, whyUnknown } from "./model.js";
import { defaultOf } from "./schema.js";
import { valueFrom } from "./stored.js";

/** Some stored values, and what code sees of them. */
export interface Snapshot {
  readonly stored: StoredValues;
  readonly values: object;
  /** By path. */
  readonly problems: ReadonlyMap<string, Problem>;
}

export interface Problem {
  readonly kind: "unknown" | "invalid" | "missing";
  readonly message: string;
  /** For an invalid value: the stored one from before, which stays in use. */
  readonly fallback?: Stored | undefined;
  /** For an entry that lacks a required setting, and is left out of the values: what it has so far. */
  readonly partial?: Values;
}

/** What the variables give, by setting. */
export type EnvValues = ReadonlyMap<Leaf, Stored>;

type Values = Readonly<Record<string, unknown>>;
/** The paths that have changed, as a tree of their words. */
type Touched = Map<string, Touched>;

const UNTOUCHED: Touched = new Map();

/**
 * The snapshot after some changes. Its cost follows theirs, and each part of the values that they leave alone stays the
 * same object. Without an earlier snapshot, every setting is looked at.
 */
export function snapshotAfter(
  root: Section,
  envValues: EnvValues,
  earlier: Snapshot | undefined,
  stored: StoredValues,
  changes: readonly Change[],
): Snapshot {
  const problems = new Map(earlier?.problems);
  const touched: Touched = new Map();
  for (const { path, to } of changes) {
    const words = path.split(" ");
    if (partAt(root, path)) touch(touched, words);
    else if (to === undefined) problems.delete(path);
    else problems.set(path, { kind: "unknown", message: whyUnknown(root, path) });
  }

  const build = (part: Part, path: string, before: unknown, changed: Touched, isNew: boolean): unknown => {
    if (part.kind === "leaf") return leaf(part, path, before, isNew);
    if (part.kind === "entries") return table(part, path, isNew ? undefined : (before as Values), changed);
    const parts = isNew ? [...part.parts.values()] : [...changed.keys()].map((name) => part.parts.get(name) as Part);
    const pairs = parts.map((one) => {
      const old = (before as Values | undefined)?.[one.key];
      return [one.key, build(one, below(path, one.name), old, changed.get(one.name) ?? UNTOUCHED, isNew)];
    });
    return Object.freeze(isNew ? Object.fromEntries(pairs) : { ...(before as Values), ...Object.fromEntries(pairs) });
  };

  const leaf = (part: Leaf, path: string, before: unknown, isNew: boolean): unknown => {
    const old = problems.get(path);
    problems.delete(path);
    try {
      if (stored.has(path)) return valueFrom(part, path, stored.get(path) as Stored);
    } catch (error) {
      const fallback = isNew ? undefined : old ? old.fallback : earlier?.stored.get(path);
      problems.set(path, { kind: "invalid", message: messageOf(error), fallback });
      if (!isNew) return before;
    }
    const value = envValues.has(part) ? valueFrom(part, path, envValues.get(part) as Stored) : defaultOf(part.param);
    if (value === undefined && part.param.settings.required && !problems.has(path))
      problems.set(path, { kind: "missing", message: `${path} is required, and has no value` });
    return value;
  };

  const table = ({ entry }: Table, path: string, before: Values | undefined, changed: Touched): unknown => {
    // Object.create(null) would give a hash table, which is several times slower to read.
    const all: Record<string, unknown> = Object.setPrototypeOf({}, null);
    for (const name in before) all[name] = before[name];
    for (const [name, inner] of changed) {
      const own = below(path, name);
      const old = all[name] ?? problems.get(own)?.partial;
      const next = build(entry, own, old, inner, !old) as Values;
      const lacking = stored.has(own) && missingSetting(entry, own, next);
      problems.delete(own);
      if (lacking)
        problems.set(own, { kind: "missing", message: `${own} is not in use without ${lacking}`, partial: next });
      if (stored.has(own) && !lacking) all[name] = next;
      else delete all[name];
      if (stored.has(own)) continue;
      for (const [key, { kind }] of problems) if (kind === "missing" && key.startsWith(`${own} `)) problems.delete(key);
    }
    return Object.freeze(all);
  };

  const values = earlier && !touched.size ? earlier.values : build(root, "", earlier?.values, touched, !earlier);
  return { stored, values: values as object, problems };
}

function touch(touched: Touched, words: readonly string[]): void {
  let level = touched;
  for (const word of words) {
    if (!level.has(word)) level.set(word, new Map());
    level = level.get(word) as Touched;
  }
}

/** The path of a required setting that an entry has no value for. */
function missingSetting({ parts }: Section, path: string, values: Values): string | undefined {
  for (const part of parts.values()) {
    const [own, value] = [below(path, part.name), values[part.key]];
    if (part.kind === "leaf" && part.param.settings.required && value === undefined) return own;
    const inner = part.kind === "section" && missingSetting(part, own, value as Values);
    if (inner) return inner;
  }
  return undefined;
}
