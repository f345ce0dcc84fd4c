import { UsageError } from "../../core/tree/errors.js";
import type { Filter } from "../../core/tree/plugin.js";
import { t } from "../../core/tree/types.js";
import { quote } from "../../support/text/sanitise.js";
import { filter } from "./filter.js";

const LONGEST_PATTERN = 1024;
/** Compiling holds up every session, for a time that grows with the pattern once its repeats are written out. */
const LARGEST_EXPANSION = 10_000;
const MOST_TAIL = 100_000;

const matching = {
  args: { pattern: t.string({ multiple: true, placeholder: "pattern", help: "Regular expression" }) },
  options: { ignoreCase: t.flag({ short: "i", help: "Ignore letter case" }) },
};

/** The filters that every session has. */
export const FILTERS = {
  include: selecting("Show only the lines that match", (matches) => matches),
  exclude: selecting("Hide the lines that match", (matches) => (line) => !matches(line)),
  begin: selecting("Start at the first line that matches", (matches) => {
    let begun = false;
    return (line) => {
      begun ||= matches(line);
      return begun;
    };
  }),
  count: filter({
    summary: "Count the lines",
    async *run(lines) {
      let count = 0;
      for await (const _ of lines) count++;
      yield String(count);
    },
  }),
  head: filter({
    summary: "Show only the first lines",
    args: { count: t.int({ default: 10, min: 1, help: "How many" }) },
    async *run(lines, { count }) {
      let shown = 0;
      for await (const line of lines) {
        yield line;
        if (++shown === count) return;
      }
    },
  }),
  tail: filter({
    summary: "Show only the last lines",
    args: { count: t.int({ default: 10, min: 1, max: MOST_TAIL, help: "How many" }) },
    async *run(lines, { count }) {
      const ring: string[] = [];
      let seen = 0;
      for await (const line of lines) ring[seen++ % count] = line;
      yield* [...ring.slice(seen % count), ...ring.slice(0, seen % count)];
    },
  }),
  // It changes how the result is rendered, which the session sees to.
  json: filter({ summary: "Show the result as JSON", run: (lines) => lines }),
} satisfies Record<string, Filter>;

type Test = (line: string) => boolean;

function selecting(summary: string, choose: (matches: Test) => Test): Filter {
  return filter({
    summary,
    ...matching,
    async run(lines, { pattern, ignoreCase }) {
      const keeps = choose(await compile(pattern.join(" "), ignoreCase));
      return (async function* () {
        for await (const line of lines) if (keeps(line)) yield line;
      })();
    },
  });
}

/** Operators' patterns go to RE2, whose time is linear in the line: a backtracking engine could stall the process. */
async function compile(pattern: string, ignoreCase: boolean): Promise<Test> {
  const refuse = (problem: string): never => {
    throw new UsageError(`${quote(pattern)} is not a usable pattern (${problem})`, {
      code: "invalid-value",
      word: pattern,
    });
  };
  if (pattern.length > LONGEST_PATTERN) refuse(`the limit is ${LONGEST_PATTERN} characters`);
  if (!ignoreCase && !/[\\^$.*+?()[\]{}|]/.test(pattern)) return (line) => line.includes(pattern);
  if (expandedSize(pattern) > LARGEST_EXPANSION) refuse("it repeats too much");
  const { RE2JS } = await import("re2js");
  try {
    const compiled = RE2JS.compile(pattern, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
    return (line) => compiled.test(line);
  } catch (error) {
    return refuse((error as Error).message.replace(/^error parsing regexp: /, ""));
  }
}

/** An upper bound: a count after a group is taken to repeat the whole pattern. */
function expandedSize(pattern: string): number {
  let size = pattern.length;
  let copies = 1;
  for (const [, group, least, most] of pattern.matchAll(/(\)?)\{(\d+),?(\d*)\}/g)) {
    const count = Math.max(1, Number(least), Number(most));
    if (group) copies *= count;
    else size += count;
  }
  return size * copies;
}
