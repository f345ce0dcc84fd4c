import { asRow, WHOLE_RECORD } from "../text/columns.js";
import { checkCount, Field } from "./field.js";
import { itemsOf, type Records, type Step, withItems } from "./records.js";
import { hold } from "./sort.js";

/** Keeps only these fields of each record, in this order. */
export function chooseFields(names: readonly string[]): Step {
  return async (records) => {
    if (!names.length) return records;
    checkCount(names);
    const fields: Field[] = [];
    for (const name of names) fields.push(await new Field(name, records).find());
    // A stream's first record settles how each name is spelt.
    const chosen = fields.map(({ name }) => name);
    async function* narrowed(): AsyncIterable<unknown> {
      let isFirst = true;
      for await (const item of itemsOf(records)) {
        const values = fields.map((field) => field.valueIn(item));
        if (!asRow(item)) {
          yield item;
          continue;
        }
        if (isFirst) chosen.splice(0, chosen.length, ...fields.map(({ name }) => name));
        isFirst = false;
        const record = Object.fromEntries(chosen.map((name, index) => [name, values[index]]));
        yield Object.defineProperty(record, WHOLE_RECORD, { value: Object(item)[WHOLE_RECORD] ?? item });
      }
      for (const field of fields) field.check();
    }
    return { ...(await withItems(records, narrowed())), chosen };
  };
}

/** Keeps the first records, and then ends a stream. */
export function first(count: number): Step {
  async function* leading(records: Records): AsyncIterable<unknown> {
    let seen = 0;
    for await (const item of itemsOf(records)) {
      yield item;
      if (++seen === count) return;
    }
  }
  return (records) => withItems(records, leading(records));
}

export function last(count: number): Step {
  return async (records) => ({
    ...records,
    items: Array.isArray(records.items) ? records.items.slice(-count) : await hold(records, "tail", count),
  });
}

/** Leaves only the number of records. */
export const counted: Step = async (records) => {
  let count = 0;
  for await (const _ of itemsOf(records)) count++;
  return { ...records, shape: "single", items: [count], chosen: [] };
};
