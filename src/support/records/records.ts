import type { Awaitable } from "../data/io.js";

/** A command's result as items, on its way to being written. */
export interface Records {
  /** What the handler returned: a list, a stream, or anything else, which is then the only item. */
  readonly shape: "list" | "stream" | "single";
  /** A list, unless they are still coming. */
  readonly items: readonly unknown[] | AsyncIterable<unknown>;
  /** The fields that the operator chose, in order. */
  readonly chosen?: readonly string[] | undefined;
  /** The fields that the command declares, each with its heading. */
  readonly declared: ReadonlyMap<string, { readonly heading?: string }>;
  /** Whether the process has other work, which limits what may be held in memory. */
  readonly isShared: boolean;
  /** Call it in every long loop. It gives a promise when other work is to run first, and throws after an interrupt. */
  pause(): Promise<void> | undefined;
  warn(message: string): void;
}

/** Turns records into others, as sorting does. */
export type Step = (records: Records) => Awaitable<Records>;

/** Writes records as pieces of text, each as soon as it can. */
export type Format = (records: Records) => AsyncIterable<string>;

/** What the operator asked of some records cannot be done. */
export class RecordError extends Error {
  override name = "RecordError";

  constructor(
    message: string,
    readonly details: { readonly code: string; readonly word?: string; readonly suggestion?: string | undefined },
  ) {
    super(message);
  }
}

/** The items one by one, with a pause wherever it is due. */
export async function* itemsOf({ items, pause }: Records): AsyncGenerator<unknown> {
  for await (const item of items) {
    yield item;
    const paused = pause();
    if (paused) await paused;
  }
}

/** The same records with other items. A stream stays one, and a list is whole before anything is written. */
export async function withItems(records: Records, items: AsyncIterable<unknown>): Promise<Records> {
  if (!Array.isArray(records.items)) return { ...records, items };
  const list: unknown[] = [];
  for await (const item of items) list.push(item);
  return { ...records, items: list };
}
