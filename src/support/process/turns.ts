// All of a console's sessions share one short slice of each turn of the event loop. A slice for each would add up.

const SLICE_MS = 5;

/** When this turn's slice began. Undefined until some work asks for it. */
let began: number | undefined;
let waiting: (() => void)[] = [];

/** Long work calls this between its steps. It gives a promise, to wait for, once this turn's slice is used up. */
export function pause(): Promise<void> | undefined {
  if (began === undefined) beginSlice();
  return isUsedUp() ? new Promise((resolve) => waiting.push(resolve)) : undefined;
}

/** Runs a short step now, or in a later turn if this one's slice is used up. */
export function inTurn(step: () => void): void {
  const paused = pause();
  if (paused) void paused.then(step);
  else step();
}

function beginSlice(): void {
  began = performance.now();
  setImmediate(nextTurn);
}

function isUsedUp(): boolean {
  return performance.now() - (began ?? 0) >= SLICE_MS;
}

/** Lets the waiting work go on, oldest first, for one slice. */
async function nextTurn(): Promise<void> {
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
