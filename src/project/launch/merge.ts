import { isRecord } from "../../support/data/record.js";
import type { ConfigData } from "./options.js";
import { MAX_DEPTH } from "./read.js";

/** Merges records at every depth, the last winning. Any other value, a list included, replaces. No source changes. */
export function merge(sources: readonly ConfigData[], depth = 1): ConfigData {
  const values = new Map<string, unknown[]>();
  for (const source of sources) {
    for (const [key, value] of Object.entries(source)) {
      if (key === "__proto__" || value === undefined) continue;
      const earlier = values.get(key);
      if (earlier && isRecord(value) && isRecord(earlier[0])) earlier.push(value);
      else values.set(key, [value]);
    }
  }
  // Only a script's objects go deeper, by holding themselves.
  const combine = (list: unknown[]): unknown =>
    list.length > 1 && depth < MAX_DEPTH && list.some((value) => value !== list[0])
      ? merge(list as ConfigData[], depth + 1)
      : list.at(-1);
  return Object.fromEntries([...values].map(([key, list]) => [key, combine(list)]));
}
