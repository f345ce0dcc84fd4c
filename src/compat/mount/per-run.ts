import { currentGuest } from "./guest.js";

/** For libraries that store the results of a parse on the definition. Each run starts from the present values. */
export function keepPerRun(holder: object, keys: readonly string[]): void {
  for (const key of keys) {
    let shared: unknown = Reflect.get(holder, key);
    const property: PropertyDescriptor = {
      configurable: true,
      enumerable: Object.getOwnPropertyDescriptor(holder, key)?.enumerable ?? true,
      get() {
        const own = currentGuest()?.copies;
        if (own && !own.has(property)) own.set(property, copyOf(shared));
        return own ? own.get(property) : shared;
      },
      set(value: unknown) {
        if (!currentGuest()?.copies.set(property, value)) shared = value;
      },
    };
    Object.defineProperty(holder, key, property);
  }
}

/** A default such as `[]` is there to be added to. Instances of a program's own classes cannot be copied safely. */
export function copyOf<T>(value: T, seen = new Map<unknown, unknown>()): T {
  if (value instanceof Set) return new Set(value) as T;
  if (value instanceof Map) return new Map(value) as T;
  if (typeof value !== "object" || !value) return value;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype && prototype !== Object.prototype && prototype !== Array.prototype) return value;
  if (seen.has(value)) return seen.get(value) as T;
  const copy = Array.isArray(value) ? [] : Object.create(prototype);
  seen.set(value, copy);
  for (const [key, item] of Object.entries(value)) {
    Object.defineProperty(copy, key, {
      value: copyOf(item, seen),
      configurable: true,
      enumerable: true,
      writable: true,
    });
  }
  return copy;
}
