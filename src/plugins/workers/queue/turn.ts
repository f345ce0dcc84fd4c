import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 4;

let last = Promise.resolve();
let sliceEnd = 0;

/** Lets its callers go on in order, a few at each turn of the event loop, so that a burst does not hold up the host. */
export function turn(): Promise<void> {
  last = last.then(async () => {
    if (performance.now() < sliceEnd) return;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  });
  return last;
}
