import type { RunContext } from "./context.js";

/** Keeps a run's spinners and progress bars off the screen while `work` has it, even those that have yet to appear. */
export async function withoutMeters<T>({ meterSet, statusBoard }: RunContext, work: () => Promise<T>): Promise<T> {
  meterSet.pauses++;
  statusBoard?.leave();
  try {
    return await work();
  } finally {
    meterSet.pauses--;
  }
}
