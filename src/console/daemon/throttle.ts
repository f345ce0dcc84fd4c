import { setTimeout as sleep } from "node:timers/promises";

const FREE_FAILURES = 3;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;
const MEMORY_MS = 600_000;
const MOST_ADDRESSES = 10_000;

interface Tally {
  failures: number;
  failedAt: number;
  queue: Promise<unknown>;
}

/** Slows down the guesses from an address that keeps failing. */
export class Throttle {
  private readonly tallies = new Map<string, Tally>();

  /**
   * Runs `check` in its address's turn. The wait comes first and checks go one at a time, so neither hanging up early
   * nor opening more connections gets an answer sooner. Undefined is a failure, and an aborted check is skipped.
   */
  attempt<T>(address: string, signal: AbortSignal, check: () => Promise<T | undefined>): Promise<T | undefined> {
    const tally = this.tallyOf(address);
    const result = tally.queue.then(async () => {
      if (Date.now() - tally.failedAt > MEMORY_MS) tally.failures = 0;
      const excess = tally.failures - FREE_FAILURES;
      if (excess >= 0)
        await sleep(Math.min(FIRST_DELAY_MS * 2 ** excess, LONGEST_DELAY_MS), undefined, { signal }).catch(() => {});
      if (signal.aborted) return undefined;
      // A check that never answers must not hold up its address beyond its own connection.
      const found = await untilAborted(check(), signal);
      // A success forgives only one failure, or any account could be used to clear the slate between guesses.
      tally.failures = Math.max(0, tally.failures + (found === undefined ? 1 : -1));
      if (found === undefined) tally.failedAt = Date.now();
      return found;
    });
    tally.queue = result.then(forget, forget);
    return result;
  }

  private tallyOf(address: string): Tally {
    const tally = this.tallies.get(address) ?? { failures: 0, failedAt: 0, queue: Promise.resolve() };
    this.tallies.delete(address);
    this.tallies.set(address, tally);
    if (this.tallies.size > MOST_ADDRESSES) this.tallies.delete(this.tallies.keys().next().value as string);
    return tally;
  }
}

function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    signal.addEventListener("abort", giveUp);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", giveUp));
  });
}

function forget(): void {}
