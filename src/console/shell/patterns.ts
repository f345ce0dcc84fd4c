import type { RE2JS } from "re2js";
import { UsageError } from "../../core/tree/errors.js";
import { quote } from "../../support/text/sanitise.js";
import { canMatchOnThread, matchOnThread } from "./pattern-thread.js";

export type Test = (line: string) => boolean | Promise<boolean>;

const LONGEST_PATTERN = 1024;
/** Of a pattern once its repeats are written out. */
const LARGEST_EXPANSION = 10_000;
// What takes a few milliseconds at worst, and so may be done between the host's own work.
const QUICK_TO_COMPILE = 1000;
const QUICK_TO_MATCH = 100_000;

let engine: typeof RE2JS | undefined;

export async function loadEngine(): Promise<typeof RE2JS> {
  engine ??= (await import("re2js")).RE2JS;
  return engine;
}

/**
 * Operators' patterns go to RE2, which never backtracks: its time is at most the line's length times the pattern's
 * size. Where that is too long to keep the host waiting, a thread does the work.
 */
export async function compile(pattern: string, ignoreCase: boolean): Promise<Test> {
  const refuse = (error: unknown): never => {
    const problem = error instanceof Error ? error.message.replace(/^error parsing regexp: /, "") : error;
    throw new UsageError(`${quote(pattern)} is not a usable pattern (${problem})`, {
      code: "invalid-value",
      word: pattern,
    });
  };
  if (pattern.length > LONGEST_PATTERN) refuse(`the limit is ${LONGEST_PATTERN} characters`);
  if (!ignoreCase && !/[\\^$.*+?()[\]{}|]/.test(pattern)) return (line) => line.includes(pattern);
  const size = expandedSize(pattern);
  if (size > LARGEST_EXPANSION) refuse("it repeats too much");

  const RE2 = await loadEngine();
  const flags = ignoreCase ? RE2.CASE_INSENSITIVE : 0;
  const onThread = (line: string): Promise<boolean> => matchOnThread({ pattern, flags, line }).catch(refuse);
  if (size + costOfClasses(pattern) > QUICK_TO_COMPILE && canMatchOnThread()) {
    // A mistake in the pattern must be found before the command runs.
    await onThread("");
    return onThread;
  }
  try {
    const compiled = RE2.compile(pattern, flags);
    const longestLine = QUICK_TO_MATCH / compiled.programSize();
    return (line) => (line.length > longestLine && canMatchOnThread() ? onThread(line) : compiled.test(line));
  } catch (error) {
    return refuse(error);
  }
}

/** A Unicode class is a long list, and ignoring case in a range beyond ASCII takes a step for each character in it. */
function costOfClasses(pattern: string): number {
  return 300 * (pattern.match(/\\[pP]|-(\\x|[^\0-\x7f])/g)?.length ?? 0);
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
