import { Console } from "node:console";
import { redirectConsole } from "../../../core/run/console.js";
import { toFailure } from "../failures.js";
import { type Event, type Task, type ToWorker, WORKER_FLAG } from "../messages.js";
import { DistantCaller } from "./caller.js";
import { WorkerContext } from "./context.js";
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
  let current: Run | undefined;
  const link = openLink(receive, () => current !== undefined);
  paceStdio(link);

  function receive(message: ToWorker): void {
    if (message.kind === "task") void runTask(message.task);
    else current?.caller.obey(message);
  }

  async function runTask(task: Task): Promise<void> {
    // The pool would take what an old context says for the words of the next task.
    const post = (event: Event): void => void (current === run && link.post(event));
    const caller = new DistantCaller(task, post, link.poll);
    const run: Run = { caller };
    current = run;
    const end = await perform(task, new WorkerContext(task, caller));
    if (!caller.outbox.isEmpty) await caller.outbox.caughtUp();
    caller.outbox.close();
    // A handler that has been left running must not meet the next task.
    if (caller.isAbandoned) link.post({ kind: "unfit" });
    link.post(end);
    current = undefined;
  }

  process.on("uncaughtException", (error) => {
    if (!current) throw error;
    link.post({ kind: "crashed", failure: toFailure(error) });
  });
  redirectConsole(() => {
    if (!current) return undefined;
    const { stdout, stderr } = current.caller;
    current.console ??= new Console({ stdout, stderr, ignoreErrors: false });
    return current.console;
  });
  link.post({ kind: "ready" });
}
