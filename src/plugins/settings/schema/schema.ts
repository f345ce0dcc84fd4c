import type { Param, Settings } from "../../../core/tree/param.js";
import { isRecord } from "../../../support/data/record.js";

/** Settings by key. Each is a `t.*` type, a nested schema, or `entries`. */
export interface Schema {
  readonly [key: string]: Param | Schema | Entries;
}

/** What `entries()` returns: a part of a schema that holds any number of named entries with the same settings. */
export interface Entries<S = Schema> {
  readonly kind: "entries";
  readonly schema: S;
  readonly help: string | undefined;
}

type Many = { readonly multiple: true };
type Present = { readonly default: NonNullable<unknown> | null } | { readonly required: true };

type Setting<P> =
  P extends Param<infer T, infer S>
    ? S extends Many
      ? readonly T[]
      : T | (S extends Present ? never : undefined)
    : P extends Entries<infer S>
      ? Readonly<Record<string, SettingsOf<S>>>
      : SettingsOf<P>;

/** The values of a schema. */
export type SettingsOf<S> = { readonly [K in keyof S]: Setting<S[K]> } & {};

/** Any number of entries that operators name, each with these settings: `upstream <name> weight 5`. */
export function entries<const S extends Schema>(schema: S, { help }: { readonly help?: string } = {}): Entries<S> {
  return { kind: "entries", schema, help };
}

export function isParam(part: Schema[string]): part is Param {
  return typeof (part as Param).type?.parse === "function";
}

export function isEntries(part: Schema[string]): part is Entries {
  return (part as Entries).kind === "entries";
}

/** The values before any are set. A wrong schema throws. */
export function defaultsOf(schema: Schema, path = "schema"): object {
  if (!isRecord(schema))
    throw new TypeError(`settings(): ${path} is not a type, such as t.int(), or an object of them`);
  const pairs = Object.entries(schema).map(([key, part]): [string, unknown] => {
    const where = `${path}.${key}`;
    if (!/^[\p{L}\d][\p{L}\d_.-]*$/u.test(key) || key === "help")
      throw new TypeError(`settings(): ${where} cannot be typed as the name of a setting`);
    if (part && isParam(part)) return [key, defaultOf(part)];
    if (!part || !isEntries(part)) return [key, defaultsOf(part, where)];
    defaultsOf(part.schema, where);
    // Code may look an entry up by a name from outside, such as "constructor".
    return [key, Object.freeze(Object.create(null))];
  });
  return Object.freeze(Object.fromEntries(pairs));
}

export function defaultOf(param: Param): unknown {
  const { type, settings }: Param<unknown, Settings> = param;
  return frozen(
    settings.default !== undefined ? settings.default : type.item ? {} : settings.multiple ? [] : type.absent,
  );
}

/** A frozen copy of plain data. An instance of a class stays as it is. */
export function frozen(value: unknown): unknown {
  if (Array.isArray(value)) return Object.freeze(value.map(frozen));
  if (!isRecord(value)) return value;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, frozen(item)])));
}
