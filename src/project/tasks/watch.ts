/** Work in progress, which can be told to stop, or that nothing is left that could finish it. */
export interface Watched {
  readonly depth: number;
  onAbort(): void;
  onStall(): void;
}

const running = new Set<Watched>();
// Node checks each new listener of a signal against all the others, which thousands of tasks would feel.
const bySignal = new WeakMap<AbortSignal, Set<Watched>>();

/** Watches until the returned function is called. */
export function watch(work: Watched, signal: AbortSignal | undefined): () => void {
  if (!running.size) process.on("beforeExit", onIdle);
  running.add(work);
  const group = signal && groupOf(signal).add(work);
  return () => {
    group?.delete(work);
    if (running.delete(work) && !running.size) process.off("beforeExit", onIdle);
  };
}

function groupOf(signal: AbortSignal): Set<Watched> {
  const known = bySignal.get(signal);
  if (known) return known;
  const group = new Set<Watched>();
  bySignal.set(signal, group);
  signal.addEventListener("abort", () => {
    for (const work of group) work.onAbort();
  });
  return group;
}

/** The event loop is empty. The innermost work is at fault: whatever stands around it is only waiting. */
function onIdle(): void {
  const all = [...running];
  const deepest = all.reduce((depth, work) => Math.max(depth, work.depth), 0);
  for (const work of all) if (work.depth === deepest) work.onStall();
  // One more turn of the loop, so that this is called again for what still waits.
  setImmediate(() => {});
}
