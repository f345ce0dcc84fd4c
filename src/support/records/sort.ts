import { shownPieces } from "../text/pieces.js";
import { compare, type Key, keyOf } from "./compare.js";
import { checkCount, Field } from "./field.js";
import { itemsOf, RecordError, type Records, type Step } from "./records.js";

// What a process that has other work will hold for one command.
const MOST_HELD = 100_000;
const LARGEST_HELD = 16 * 1024 * 1024;
const MOST_KEYS = 1_000_000;
const STEPS_PER_PAUSE = 256;

/**
 * Sorts by some fields, or without any by the items themselves. `age:desc` or `-age` puts the largest first. Records
 * without a value come last either way, and equal ones keep their order.
 */
export function sortBy(words: readonly string[], reverse = false): Step {
  const orders = words.map((word) => {
    const name = word.replace(/^-|:(asc|desc)$/gi, "");
    return { name, sign: /^-|:desc$/i.test(word) === reverse ? 1 : -1 };
  });
  return async (given) => {
    checkCount(words);
    const items = Array.isArray(given.items) ? given.items : await hold(given, "sort");
    const records = { ...given, items };
    if (given.isShared && items.length * (orders.length || 1) > MOST_KEYS) throw tooMuch("sort", "1,000,000 values");

    const criteria: { keys: Key[]; sign: number }[] = [];
    for (const { name, sign } of orders.length ? orders : [{ name: undefined, sign: reverse ? -1 : 1 }]) {
      const field = name === undefined ? undefined : await new Field(name, records).find();
      const keys: Key[] = [];
      for await (const item of itemsOf(records)) keys.push(keyOf(field ? field.valueIn(item) : item));
      criteria.push({ keys, sign });
    }
    const order = await mergeSort(items.length, records.pause, (one, other) => {
      for (const { keys, sign } of criteria) {
        const [a, b] = [keys[one], keys[other]];
        const found =
          a === undefined || b === undefined ? Number(a === undefined) - Number(b === undefined) : sign * compare(a, b);
        if (found) return found;
      }
      return 0;
    });
    return { ...records, items: Array.from(order, (index) => items[index]) };
  };
}

/** Reads a stream to its end, and keeps all of it or only the `last` items. */
export async function hold(records: Records, filter: string, last = Infinity): Promise<unknown[]> {
  const kept = new Map<number, { item: unknown; size: number }>();
  let seen = 0;
  let total = 0;
  for await (const item of itemsOf(records)) {
    const size = records.isShared ? await sizeOf(item, records) : 0;
    total += size - (kept.get(seen - last)?.size ?? 0);
    kept.delete(seen - last);
    kept.set(seen++, { item, size });
    if (records.isShared && kept.size > MOST_HELD) throw tooMuch(filter, "100,000 records of a stream");
    if (total > LARGEST_HELD) throw tooMuch(filter, "16 MiB of a stream");
  }
  return Array.from(kept.values(), ({ item }) => item);
}

/** Its length as JSON, as far as that matters. */
async function sizeOf(item: unknown, { pause }: Records): Promise<number> {
  let size = 0;
  for (const piece of shownPieces(item)) {
    size += piece.length;
    if (size > LARGEST_HELD) break;
    const paused = pause();
    if (paused) await paused;
  }
  return size;
}

function tooMuch(filter: string, limit: string): RecordError {
  return new RecordError(`${filter} holds at most ${limit}. Narrow it first, as with where`, { code: "output-limit" });
}

/** The positions up to `count`, in order. The language's own sort could not pause. */
async function mergeSort(
  count: number,
  pause: Records["pause"],
  order: (one: number, other: number) => number,
): Promise<Uint32Array> {
  let from = new Uint32Array(count).map((_, index) => index);
  let to = new Uint32Array(count);
  for (let run = 1; run < count; run *= 2) {
    for (let start = 0; start < count; start += 2 * run) {
      const middle = Math.min(start + run, count);
      const end = Math.min(middle + run, count);
      for (let at = start, left = start, right = middle; at < end; at++) {
        const takesLeft = right === end || (left < middle && order(from[left] as number, from[right] as number) <= 0);
        to[at] = from[takesLeft ? left++ : right++] as number;
        const paused = at % STEPS_PER_PAUSE === 0 && pause();
        if (paused) await paused;
      }
    }
    [from, to] = [to, from];
  }
  return from;
}
