import type { Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import { CommandError } from "../tree/errors.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import { RunContext } from "./context.js";
import { failure } from "./interrupt.js";

/** Gives a failure to the program's `onError`. What that throws takes the failure's place, like what it returns. */
export async function translate(
  outcome: Outcome,
  app: App,
  scanner: Scanner,
  caller: Caller,
  running?: RunContext,
): Promise<Outcome> {
  const { error } = outcome;
  // An interrupt is no failure of the program's.
  if (error instanceof CommandError && error.code === "interrupted") return outcome;
  // A mistake in the words comes before any values.
  const ctx =
    running ??
    new RunContext(app, caller, new Resolution(scanner, [], caller.env), caller.json || scanner.has("json"), undefined);
  try {
    const other = await app.spec.onError?.(error, ctx);
    return other instanceof Error ? failure(other, caller) : outcome;
  } catch (thrown) {
    return failure(thrown, caller);
  } finally {
    // There is a failure to report already, and one in the cleanup must not take its place.
    if (!running) for (const cleanup of ctx.cleanups.reverse()) await Promise.allSettled([(async () => cleanup())()]);
  }
}
