import { type InputSource, inputFrom, readBytes, sourceOf } from "../../core/run/input-file.js";
import type { Context } from "../../core/tree/context.js";
import type { InputFile } from "../../core/tree/param.js";

type Values = Record<string, unknown>;

/** The keys of the values that are of `t.input`. */
export function inputKeys(values: Values): string[] {
  return Object.keys(values).filter((key) => sourceOf(Array.isArray(values[key]) ? values[key][0] : values[key]));
}

/** The values with plain data in place of each input. A worker on another machine needs its `bytes`. */
export async function withSources(values: Values, keys: readonly string[], needsBytes: boolean): Promise<Values> {
  const copy = { ...values };
  for (const key of keys) {
    const sources: InputSource[] = [];
    for (const input of [values[key]].flat() as InputFile[]) {
      const source = sourceOf(input) as InputSource;
      const { name, max } = source;
      sources.push(needsBytes ? { name, max, bytes: await readBytes(input.stream(), source) } : source);
    }
    copy[key] = Array.isArray(values[key]) ? sources : sources[0];
  }
  return copy;
}

/** Undoes `withSources`, in the worker. */
export function withInputs(values: Values, keys: readonly string[], ctx: Context): Values {
  const open = (source: unknown): InputFile => inputFrom(source as InputSource, ctx);
  for (const key of keys) values[key] = Array.isArray(values[key]) ? values[key].map(open) : open(values[key]);
  return values;
}
