import type { Start } from "../tree/plugin.js";

/** For a `start` hook: runs the command now, with no plugin's hooks. Resolves to the exit code, or throws its error. */
export async function runWithoutHooks(start: Start): Promise<number> {
  const outcome = await start.dispatchWithoutHooks();
  if ("error" in outcome) throw outcome.error;
  return outcome.code;
}
