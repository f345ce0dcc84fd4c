import { isPrototype, isRecord } from "./record.js";

type Values = Record<string, unknown>;

/** Deeper than any real data, and shallow enough for the stack. Only an object that holds itself goes further. */
const MAX_DEPTH = 64;

/**
 * Merges layers into a new record, the last winning. Plain objects merge at every depth; any other value, a list
 * included, replaces, and `undefined` is passed over. No layer changes, but the result may share their objects.
 */
export function merge(layers: readonly Values[], depth = 1): Values {
  const combine = (current: unknown, value: unknown): unknown =>
    isRecord(current) && isRecord(value) && current !== value && depth < MAX_DEPTH
      ? merge([current, value], depth + 1)
      : value;
  const entries = layers.flatMap((layer) => Object.entries(layer)).filter(([, value]) => value !== undefined);
  return assign({}, entries, combine);
}

/**
 * Merges `source` into `target`. Plain objects merge at every depth; any other value, `undefined` included, replaces.
 * They are copied, so that a later change of `target` cannot reach `source`.
 */
export function mergeDeep<T extends object>(target: T, source: object | null | undefined, depth = 0): T {
  if (depth > MAX_DEPTH) throw new RangeError(`cannot merge data that holds itself, or nests over ${MAX_DEPTH} deep`);
  const combine = (current: unknown, value: unknown): unknown =>
    isRecord(value) ? mergeDeep(isRecord(current) && !isPrototype(current) ? current : {}, value, depth + 1) : value;
  return assign(target, Object.entries(source ?? {}), combine);
}

/** Sets each key to what `combine` makes of its current value and the new one. No key leads to a prototype. */
function assign<T extends object>(
  target: T,
  entries: readonly [string, unknown][],
  combine: (current: unknown, value: unknown) => unknown,
): T {
  const values = target as Values;
  for (const [key, value] of entries) {
    if (key !== "__proto__") values[key] = combine(Object.hasOwn(values, key) ? values[key] : undefined, value);
  }
  return target;
}
