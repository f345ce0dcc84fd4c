import type { ResourceLimits, Worker } from "node:worker_threads";

/** Runs a function on a thread of its own. It is started from its source text, so it can use nothing around it. */
export function startThread(main: () => void, workerData: unknown, resourceLimits: ResourceLimits = {}): Worker {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // With the host's flags and variables it would load whatever the host preloads. Its outputs are never read.
  const apart = { execArgv: [], env: {}, stdout: true, stderr: true };
  return new Worker(`(${main})()`, { ...apart, eval: true, workerData, resourceLimits }).on("error", () => {});
}
