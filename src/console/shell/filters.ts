import { CommandError } from "../../core/tree/errors.js";
import type { Filter } from "../../core/tree/plugin.js";
import { t } from "../../core/tree/types.js";
import { counted, first, last } from "../../support/records/choose.js";
import { detached } from "../../support/text/pieces.js";
import { filter, recordFilter } from "./filter.js";
import { compile, type Test } from "./patterns.js";
import { RECORD_FILTERS } from "./record-filters.js";

const MOST_TAIL = 100_000;
const LARGEST_TAIL = 16 * 1024 * 1024;

const matching = {
  args: { pattern: t.string({ multiple: true, placeholder: "pattern", help: "Regular expression" }) },
  options: { ignoreCase: t.flag({ short: "i", help: "Ignore letter case" }) },
};

/** The filters that every session has. */
export const FILTERS = {
  include: selecting("Show only the lines that match", async function* (lines, matches) {
    for await (const line of lines) if (await matches(line)) yield line;
  }),
  exclude: selecting("Hide the lines that match", async function* (lines, matches) {
    for await (const line of lines) if (!(await matches(line))) yield line;
  }),
  begin: selecting("Start at the first line that matches", async function* (lines, matches) {
    let begun = false;
    for await (const line of lines) {
      begun ||= await matches(line);
      if (begun) yield line;
    }
  }),
  count: recordFilter({
    summary: "Count the lines",
    view: () => ({ steps: [counted] }),
    async *run(lines) {
      let count = 0;
      for await (const _ of lines) count++;
      yield String(count);
    },
  }),
  head: recordFilter({
    summary: "Show only the first lines",
    args: { count: t.int({ default: 10, min: 1, help: "How many" }) },
    view: ({ count }) => ({ steps: [first(count)] }),
    async *run(lines, { count }) {
      let shown = 0;
      for await (const line of lines) {
        yield line;
        if (++shown === count) return;
      }
    },
  }),
  tail: recordFilter({
    summary: "Show only the last lines",
    args: { count: t.int({ default: 10, min: 1, max: MOST_TAIL, help: "How many" }) },
    view: ({ count }) => ({ steps: [last(count)] }),
    run: (lines, { count }) => lastLines(lines, count),
  }),
  json: recordFilter({ summary: "Show the result as JSON", view: () => ({ format: "json" }) }),
  ...RECORD_FILTERS,
} satisfies Record<string, Filter>;

type Lines = AsyncIterable<string>;

function selecting(summary: string, select: (lines: Lines, matches: Test) => Lines): Filter {
  return filter({
    summary,
    ...matching,
    run: async (lines, { pattern, ignoreCase }) => select(lines, await compile(pattern.join(" "), ignoreCase)),
  });
}

async function* lastLines(lines: Lines, count: number): Lines {
  const kept = new Map<number, string>();
  let seen = 0;
  let bytes = 0;
  for await (const line of lines) {
    kept.set(seen++, detached(line));
    bytes += Buffer.byteLength(line);
    while (kept.size > count || bytes > LARGEST_TAIL) {
      const oldest = seen - kept.size;
      bytes -= Buffer.byteLength(kept.get(oldest) as string);
      kept.delete(oldest);
    }
  }
  yield* kept.values();
  if (kept.size === Math.min(count, seen)) return;
  const limit = `tail keeps at most ${LARGEST_TAIL / 1024 / 1024} MiB`;
  throw new CommandError(`${limit}, so these are only the last ${kept.size} lines`, { code: "output-limit" });
}
