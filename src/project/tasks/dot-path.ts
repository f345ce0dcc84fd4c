import { isPrototype } from "../../support/data/record.js";

export { mergeDeep } from "../../support/data/merge.js";

export type Bag = Record<string, unknown>;

/** The keys of `a.b.c`. A backslash keeps a dot in a key. */
export function splitPath(path: string): string[] {
  return path.includes("\\") ? path.split(/(?<!\\)\./).map((key) => key.replaceAll("\\.", ".")) : path.split(".");
}

/** The value at the end of `keys`. Only own properties count, unless `inherited`; a prototype never does. */
export function getPath(root: unknown, keys: readonly string[], inherited = false): unknown {
  let value = root;
  for (const key of keys) {
    if (value === undefined || value === null || !(inherited || Object.hasOwn(value, key))) return undefined;
    value = (value as Bag)[key];
    if (key === "__proto__" || isPrototype(value)) return undefined;
  }
  return value;
}

/** Sets a value, making the objects on the way to it. */
export function setPath(root: object, keys: readonly string[], value: unknown, inherited = false): void {
  if (keys.includes("__proto__")) throw new TypeError(`"${keys.join(".")}" cannot be set: __proto__ is not a key`);
  let holder = root as Bag;
  for (const key of keys.slice(0, -1)) {
    let child = childOf(holder, key, inherited);
    if (!child) {
      child = {};
      holder[key] = child;
    }
    holder = child;
  }
  holder[keys.at(-1) as string] = value;
}

/** Removes a value, and says whether it was there. */
export function deletePath(root: object, keys: readonly string[], inherited = false): boolean {
  let holder: Bag | undefined = root as Bag;
  for (const key of keys.slice(0, -1)) holder &&= childOf(holder, key, inherited);
  const last = keys.at(-1) as string;
  return holder !== undefined && Object.hasOwn(holder, last) && delete holder[last];
}

/** One list of the distinct items of both. A value that is not a list counts as a list of one. */
export function unite(current: unknown, added: unknown): unknown[] {
  return [...new Set([current ?? [], added ?? []].flat())];
}

/** What may be written into under this key. An inherited function is shared by every object, so it may not. */
function childOf(holder: Bag, key: string, inherited: boolean): Bag | undefined {
  const value = getPath(holder, [key], inherited);
  const isHolder = typeof value === "function" ? inherited && Object.hasOwn(holder, key) : typeof value === "object";
  return isHolder && value ? (value as Bag) : undefined;
}
