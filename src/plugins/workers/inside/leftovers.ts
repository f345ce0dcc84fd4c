import { inspect } from "node:util";
import { toFailure } from "../failures.js";
import type { Link } from "./link.js";

/** An interval that throws would otherwise fill the service's log for as long as the running command takes. */
const MOST_REPORTS = 10;

/**
 * Keeps a stray error or a `process.exit` from harming any command but its own. `isRunningCommand` tells whether the
 * code that is executing was started by the command that the worker has now.
 */
export function containLeftovers(link: Link, isRunningCommand: () => boolean): void {
  let reports = 0;
  process.on("uncaughtException", (error) => {
    if (isRunningCommand()) return void link.post({ kind: "crashed", failure: toFailure(error) });
    if (++reports > MOST_REPORTS) return;
    process.stderr.write(`bosun: a worker had an error outside any running command: ${inspect(error)}\n`);
    // The error may have left its modules' state half changed.
    link.post({ kind: "unfit" });
  });

  const { exit } = process;
  process.exit = (code) => {
    if (isRunningCommand()) return exit(code);
    // Even an idle worker may have an assignment on its way. And the caller does not expect this to return.
    throw new Error(`process.exit(${code ?? ""}) was called`);
  };
}
