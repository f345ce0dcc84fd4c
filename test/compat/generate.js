import { format, inspect, isDeepStrictEqual } from "node:util";
import { expect } from "vitest";

/** Seeded choices. */
export function dice(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  return {
    below,
    pick,
    chance: (percent) => below(100) < percent,
    some: (most, make) => Array.from({ length: below(most + 1) }, (_, index) => make(index)),
  };
}

/**
 * Generates `count` cases, and expects `observe` to see the same of the original and of ours in each.
 * Returns what it saw, so that a test can check that the cases were not all of one trivial kind.
 */
export async function compare({ count, original, ours, generate, observe }) {
  const roll = dice(Number(process.env.SEED ?? 2020));
  const seen = [];
  for (let index = 0; index < count * Number(process.env.SCALE ?? 1); index++) {
    const input = generate(roll);
    const [expected, actual] = [await observe(original, input), await observe(ours, input)];
    const key = Object.keys({ ...expected, ...actual }).find((one) => !isDeepStrictEqual(actual[one], expected[one]));
    if (key !== undefined) {
      const show = (value) => inspect(value, { depth: 6, breakLength: Infinity, compact: 9 });
      expect.fail(
        `${key} differs for ${show(input)}\noriginal: ${show(expected[key])}\nours:     ${show(actual[key])}`,
      );
    }
    seen.push(expected);
  }
  return seen;
}

/** Calls `step` with the process's output and exit written to `log`. An exit ends the step. */
export function intercept(log, step) {
  const { stdout, stderr, exit } = process;
  const saved = { out: stdout.write, error: stderr.write, log: console.log, report: console.error };
  const exited = Symbol("exit");
  const writer = (name, end) => (text) => log.push([name, `${text}${end}`]);
  Object.assign(console, { log: writer("stdout", "\n"), error: (...parts) => log.push(["stderr", format(...parts)]) });
  stdout.write = writer("stdout", "");
  stderr.write = writer("stderr", "");
  process.exit = (code) => {
    log.push(["exit", code ?? 0]);
    throw exited;
  };
  try {
    return step();
  } catch (error) {
    if (error !== exited) throw error;
  } finally {
    Object.assign(console, { log: saved.log, error: saved.report });
    stdout.write = saved.out;
    stderr.write = saved.error;
    process.exit = exit;
  }
}
