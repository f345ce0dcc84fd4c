import { AsyncLocalStorage } from "node:async_hooks";
import { Console } from "node:console";
import { syncBuiltinESMExports } from "node:module";
import { getHeapStatistics } from "node:v8";
import { resourceLimits } from "node:worker_threads";
import { redirectConsole } from "../../../support/process/console.js";
import { type Assignment, type Event, type ToWorker, WORKER_FLAG } from "../messages.js";
import { DistantCaller } from "./caller.js";
import { WorkerContext } from "./context.js";
import { containLeftovers } from "./leftovers.js";
import { openLink } from "./link.js";
import { perform } from "./perform.js";
import { paceStdio } from "./stdio.js";

// The module that a pool's workers run. A controller imports it only to learn its URL, which the build chooses.
export const url = import.meta.url;

interface Run {
  readonly caller: DistantCaller;
  console?: Console;
}

if (process.argv[2] === WORKER_FLAG) serve();

function serve(): void {
  /** The run that started the code that is executing. A timer or a promise can outlast its run. */
  const origin = new AsyncLocalStorage<Run>();
  let current: Run | undefined;
  const ownRun = (): Run | undefined => (origin.getStore() === current ? current : undefined);
  const link = openLink(receive, () => current !== undefined);

  function receive(message: ToWorker): void {
    if (message.kind === "assignment") begin(message.assignment);
    // An order calls the handler's own listeners.
    else if (current) origin.run(current, () => current?.caller.obey(message));
  }

  function begin(assignment: Assignment): void {
    // The pool would take what an old context says for the words of the next assignment.
    const post = (event: Event): void => void (current === run && link.post(event));
    const run: Run = { caller: new DistantCaller(assignment, post, link.poll) };
    current = run;
    void origin.run(run, runAssignment, assignment, run.caller);
  }

  async function runAssignment(assignment: Assignment, caller: DistantCaller): Promise<void> {
    const end = await perform(assignment, new WorkerContext(assignment, caller));
    if (!caller.outbox.isEmpty) await caller.outbox.caughtUp();
    caller.outbox.close();
    // A handler that has been left running must not meet the next assignment.
    if (caller.isAbandoned) link.post({ kind: "unfit" });
    link.post(end);
    current = undefined;
  }

  paceStdio(link);
  containLeftovers(link, () => ownRun() !== undefined);
  // A preloaded module may have imported `exit` from node:process, which fixes it for all importers.
  syncBuiltinESMExports();
  redirectConsole(() => {
    const run = ownRun();
    if (!run) return undefined;
    run.console ??= new Console({ stdout: run.caller.stdout, stderr: run.caller.stderr, ignoreErrors: false });
    return run.console;
  });
  link.post({ kind: "ready", ignoresMemory: ignoresResourceLimits() });
}

/** V8's flags hold for a whole process, and beat the limits that a thread was given. A process has none of those. */
function ignoresResourceLimits(): boolean {
  const { maxOldGenerationSizeMb: old, maxYoungGenerationSizeMb: young = 0 } = resourceLimits;
  return old !== undefined && getHeapStatistics().heap_size_limit > (old + young) * 1024 * 1024;
}
