import { types } from "node:util";
import { CommandError } from "../../core/tree/errors.js";
import { type Failure, toError, toFailure } from "./failures.js";

/** A value that structured cloning carries without loss. */
export interface Packed {
  readonly value: unknown;
  /** The objects in `value` that stand for something that cloning would spoil. */
  readonly standIns?: Set<object>;
}

const LARGEST = 64 * 1024 * 1024;

type StandIn = { readonly url: string } | { readonly bytes: Uint8Array } | { readonly error: Failure };

/**
 * Prepares a value for another thread or process. Cloning alone would turn an instance of a class into a bare object
 * in silence, and refuse a function without saying where it is. `size` is a rough count of bytes.
 */
export function pack(original: unknown, name: string): { packed: Packed; size: number } {
  let standIns: Set<object> | undefined;
  let size = 0;
  const trail: unknown[] = [];
  const swap = (value: unknown): unknown => {
    size += typeof value === "string" ? value.length + 8 : 8;
    if (typeof value === "function" || typeof value === "symbol") throw refusal(name, trail, `a ${typeof value}`);
    if (typeof value !== "object" || value === null || isContainer(value)) return value;
    if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) size += value.byteLength;
    const standIn = standInFor(value);
    if (standIn) {
      standIns ??= new Set();
      standIns.add(standIn);
      return standIn;
    }
    if (ArrayBuffer.isView(value) || types.isArrayBuffer(value) || types.isDate(value) || types.isRegExp(value))
      return value;
    throw refusal(name, trail, `an instance of ${value.constructor?.name || (value as never)[Symbol.toStringTag]}`);
  };
  const value = rebuild(original, swap, trail, new Map());
  checkSize(size, name);
  return { packed: standIns ? { value, standIns } : { value }, size };
}

/** Refuses what is too large for one message, which the other side has to take in whole. */
export function checkSize(size: number, name: string): void {
  if (size <= LARGEST) return;
  const limit = `the limit is ${LARGEST / 1024 / 1024} MiB`;
  throw new CommandError(`${name} is too large to send to or from a worker: ${limit}`, { code: "too-large" });
}

export function unpack({ value, standIns }: Packed): unknown {
  if (!standIns) return value;
  return rebuild(value, (part) => (standIns.has(part as object) ? revive(part as StandIn) : part), [], new Map());
}

/** A deep copy in which each part has been through `swap`. `trail` holds the keys that lead to the current part. */
function rebuild(
  value: unknown,
  swap: (part: unknown) => unknown,
  trail: unknown[],
  copies: Map<object, unknown>,
): unknown {
  const swapped = swap(value);
  if (swapped !== value || typeof value !== "object" || value === null || !isContainer(value)) return swapped;
  if (copies.has(value)) return copies.get(value);
  const copy = value instanceof Map ? new Map() : value instanceof Set ? new Set() : Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  const inner = (key: unknown, part: unknown): unknown => {
    trail.push(key);
    const result = rebuild(part, swap, trail, copies);
    trail.pop();
    return result;
  };
  if (copy instanceof Map) {
    for (const [key, part] of value as Map<unknown, unknown>) copy.set(inner(copy.size, key), inner(key, part));
  } else if (copy instanceof Set) for (const part of value as Set<unknown>) copy.add(inner(copy.size, part));
  else if (Array.isArray(copy)) for (const part of value as unknown[]) copy.push(inner(copy.length, part));
  else {
    for (const key of Object.keys(value)) {
      const part = inner(key, (value as Record<string, unknown>)[key]);
      if (key !== "__proto__") (copy as Record<string, unknown>)[key] = part;
      else Object.defineProperty(copy, key, { value: part, enumerable: true, writable: true, configurable: true });
    }
  }
  return copy;
}

function isContainer(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return (
    prototype === Object.prototype ||
    prototype === null ||
    prototype === Map.prototype ||
    prototype === Set.prototype ||
    Array.isArray(value)
  );
}

function standInFor(value: object): StandIn | undefined {
  if (value instanceof URL) return { url: value.href };
  // A small Buffer is a view of a shared slab, all of which a clone would take along.
  if (Buffer.isBuffer(value)) return { bytes: new Uint8Array(value) };
  return value instanceof Error ? { error: toFailure(value) } : undefined;
}

function revive(standIn: StandIn): unknown {
  if ("url" in standIn) return new URL(standIn.url);
  if ("error" in standIn) return toError(standIn.error);
  return Buffer.from(standIn.bytes.buffer, standIn.bytes.byteOffset, standIn.bytes.byteLength);
}

function refusal(name: string, trail: readonly unknown[], what: string): CommandError {
  const steps = trail.map((key) => {
    if (typeof key !== "string") return `[${typeof key === "number" ? key : "…"}]`;
    return /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return new CommandError(`${name}${steps.join("")} is ${what}, which cannot be sent to or from a worker`, {
    code: "not-sendable",
  });
}
