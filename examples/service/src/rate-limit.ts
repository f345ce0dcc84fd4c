import { live } from "./settings.js";

let windowStart = Number.NEGATIVE_INFINITY;
let admitted = 0;

// A new limit starts with a window of its own.
live.subscribe(
  (values) => values.limit,
  () => {
    windowStart = Number.NEGATIVE_INFINITY;
  },
);

/** Counts a request, unless the present window already has as many as the limit allows. */
export function admit(): boolean {
  const { requests, window } = live.values.limit;
  const now = performance.now();
  if (now - windowStart >= window) [windowStart, admitted] = [now, 0];
  if (requests !== undefined && admitted >= requests) return false;
  admitted++;
  return true;
}
