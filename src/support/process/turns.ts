// All of a console's sessions share one short slice of each turn of the event loop. A slice for each would add up.

// Not the globals: a program's test may fake those, and one lost timer would stop every session for good.
import { setImmediate, setTimeout } from "node:timers";

const SLICE_MS = 5;
/** A turn of the event loop that takes longer than this had work of the host's in it. */
const EMPTY_TURN_MS = 0.1;

/** When this turn's slice began. Undefined until some work asks for it. */
let began: number | undefined;
/** When work last had to wait. */
let pausedAt = 0;
let waiting: (() => void)[] = [];

/** Long work calls this between its steps. It gives a promise, to wait for, once this turn's slice is used up. */
export function pause(): Promise<void> | undefined {
  if (began === undefined) beginSlice();
  if (!isUsedUp()) return undefined;
  pausedAt = performance.now();
  return new Promise((resolve) => waiting.push(resolve));
}

/** Runs a short step now, or in a later turn if this one's slice is used up. */
export function inTurn(step: () => void): void {
  const paused = pause();
  if (paused) void paused.then(step);
  else step();
}

function beginSlice(): void {
  began = performance.now();
  setImmediate(endTurn);
}

/** A host that has work to do gets as long as a slice for it. One turn would serve only the requests that are in. */
function endTurn(): void {
  if (waiting.length && performance.now() - pausedAt > EMPTY_TURN_MS) setTimeout(resume, SLICE_MS);
  else void resume();
}

function isUsedUp(): boolean {
  return performance.now() - (began ?? 0) >= SLICE_MS;
}

/** Lets the waiting work go on, oldest first, for one slice. */
async function resume(): Promise<void> {
  began = undefined;
  if (!waiting.length) return;
  beginSlice();
  let resumed = 0;
  do {
    waiting[resumed++]?.();
    // A tick that a promise has queued comes after every promise that is ready, and so after that work's step.
    await undefined;
    await new Promise(process.nextTick);
  } while (resumed < waiting.length && !isUsedUp());
  waiting = waiting.slice(resumed);
}
