import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collector: (() => void) | undefined;

/** One full collection, now. The inspector's own makes several, and so blocks for twice as long. */
export function collectGarbage(): void {
  collector ??= collectorOfNewContext() ?? borrowCollector();
  collector?.();
}

/** The flag is on only for this moment, so that the program's own contexts and threads get no `gc`. */
function borrowCollector(): (() => void) | undefined {
  setFlagsFromString("--expose-gc");
  try {
    return collectorOfNewContext();
  } finally {
    setFlagsFromString("--no-expose-gc");
  }
}

function collectorOfNewContext(): (() => void) | undefined {
  return runInNewContext("globalThis.gc");
}
