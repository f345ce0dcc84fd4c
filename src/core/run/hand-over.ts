import type { Awaitable } from "../../support/data/io.js";
import { ignoringKeyboardSignals, keepingModes, withoutReading } from "../../support/terminal/lend.js";
import { CommandError } from "../tree/errors.js";
import type { RunContext } from "./context.js";
import { withoutMeters } from "./meters.js";

/** Lends the caller's terminal to whatever `work` starts. */
export async function handOver<T>(work: () => Awaitable<T>, ctx: RunContext): Promise<T> {
  const { caller } = ctx;
  // Only a server's callers have a user, be it a daemon or MCP.
  if (caller.job || caller.user) {
    const place = caller.job ? "a background job" : "a server";
    throw new CommandError(`cannot hand over the terminal from ${place}. Run the command in a local shell`, {
      code: "no-terminal",
    });
  }
  const lend = caller.handOver ?? caller.outer?.handOver;
  if (!lend && !caller.stdout.isTTY && !caller.stderr.isTTY && !caller.stdin.isTTY) return work();

  // Reading the signal is what makes main() catch Ctrl-C, which it must not begin to do under the child.
  void caller.signal;
  const run = (): Promise<T> => keepingModes(async () => work());
  return withoutMeters(ctx, () =>
    ignoringKeyboardSignals(() => (lend ? lend(run) : withoutReading(caller.stdin, run))),
  );
}
