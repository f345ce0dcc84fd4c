import { type Bag, deletePath, getPath, setPath, splitPath, unite } from "../../project/tasks/dot-path.js";
import { isRecord } from "../../support/data/record.js";
import type { Base, Key } from "./types.js";

const UNSAFE = ["__proto__", "constructor", "prototype"];

/** `set`, `get` and their kin, working on the instance itself or on its property `namespace`. */
export function valueMethods(namespace: string | undefined): ThisType<Base> & Partial<Base> {
  const rootOf = (app: Base): object => (namespace ? (app[namespace] as object) : app);
  return {
    set(...args: [key: Key | object, value?: unknown]) {
      const [given, value] = args;
      const key = Array.isArray(given) && args.length === 2 ? joinKey(given) : given;
      if (typeof key === "object" && key) return this.visit("set", key);
      if (typeof key === "string") assign(rootOf(this), key, value);
      return this.emit("set", key, value);
    },
    get(...parts) {
      const key = joinKey(parts);
      const value = lookUp(rootOf(this), key);
      this.emit("get", key, value);
      return value;
    },
    has(...parts) {
      const key = joinKey(parts);
      const found = lookUp(rootOf(this), key) !== undefined;
      this.emit("has", key, found);
      return found;
    },
    del(key) {
      if (typeof key !== "string") return this.visit("del", key);
      const root = rootOf(this);
      deletePath(root, Object.hasOwn(root, key) ? [key] : splitPath(key), true);
      return this.emit("del", key);
    },
    union(key, value) {
      const path = joinKey([key]);
      assign(rootOf(this), path, unite(lookUp(rootOf(this), path), value || []));
      return this.emit("union", value);
    },
    clear() {
      if (namespace) this[namespace] = {};
    },
    visit(method, values) {
      const call = (...args: unknown[]): unknown => Reflect.apply(this[method] as () => unknown, this, args);
      for (const item of [values].flat()) {
        if (typeof item === "string") call(item);
        else for (const key in item as Bag) call(key, (item as Bag)[key]);
      }
      return this;
    },
  };
}

/** Reads as Base does: inherited values count, and a key with dots in it is tried whole first. */
export function lookUp(root: object, key: string): unknown {
  return key ? getPath(root, key in root ? [key] : splitPath(key), true) : root;
}

/** Writes as Base does: a plain object extends the one in its place, and keys that lead to a prototype are left out. */
export function assign(root: object, key: string, value: unknown): void {
  const keys = splitPath(key).filter((one) => !UNSAFE.includes(one));
  if (!keys.length) return;
  const current = isRecord(value) && getPath(root, keys, true);
  setPath(root, keys, isRecord(current) ? { ...current, ...(value as Bag) } : value, true);
}

/** Merges options as Base does: an object is kept as it is, unless there is one in its place to merge it with. */
export function blend(target: Bag, source: object | null | undefined): Bag {
  for (const key in source) {
    if (UNSAFE.includes(key)) continue;
    const [current, value] = [getPath(target, [key]), (source as Bag)[key]];
    target[key] = current !== value && isRecord(current) && isRecord(value) ? blend({ ...current }, value) : value;
  }
  return target;
}

export function joinKey(parts: readonly unknown[]): string {
  return parts
    .flat(Number.POSITIVE_INFINITY)
    .filter((part) => typeof part === "string")
    .join(".");
}

/** Defines a property that is not enumerable. An object with a `get` or a `set` function describes an accessor. */
export function define(target: object, key: string, value: unknown): void {
  if (isAccessor(value)) Object.defineProperty(target, key, value);
  else hide(target, key, value);
}

export function hide(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, configurable: true, writable: true, enumerable: false });
}

function isAccessor(value: unknown): value is PropertyDescriptor {
  return isRecord(value) && (typeof value.get === "function" || typeof value.set === "function") && !("value" in value);
}
