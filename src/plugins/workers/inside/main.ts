import { Console } from "node:console";
import { redirectConsole } from "../../../support/process/console.js";
import { toFailure } from "../failures.js";
import type { End, Event, Notice, Numbered, Order } from "../messages.js";
import { fromList, type toList, WORKER_FLAG } from "../messages.js";
import { DistantCaller } from "./caller.js";
import { WorkerContext } from "./context.js";
import { type Link, openLink } from "./link.js";
import { perform } from "./perform.js";

// The module that a pool's workers run. A controller imports it only to learn its URL, which the build chooses.
export const url = import.meta.url;

interface Current {
  readonly id: number;
  readonly caller: DistantCaller;
  console?: Console;
}

let current: Current | undefined;
/** An order to stop can overtake its task. */
let early: Numbered<Order> | undefined;
const link = process.argv[2] === WORKER_FLAG ? becomeWorker(process.argv[3] as string) : undefined;

export default async function runTask(list: ReturnType<typeof toList>): Promise<End> {
  const [id] = list;
  const task = fromList(list);
  const { post: postNumbered, poll } = link as Link;
  const post = (message: Event | Notice): void => postNumbered([id, message]);
  const caller = new DistantCaller(task, post, poll);
  current = { id, caller };
  if (early?.[0] === id) receive(early);
  if (task.timeout) post({ kind: "started" });
  const end = await perform(task, new WorkerContext(task, caller));
  if (!caller.outbox.isEmpty) await caller.outbox.caughtUp();
  caller.outbox.close();
  // A handler that has been left running must not meet the next task. An end on the link has the worker terminated.
  if (caller.isAbandoned) await new Promise(() => post(end));
  current = undefined;
  return end;
}

function receive(numbered: Numbered<Order>): void {
  const [id, order] = numbered;
  if (current?.id === id) current.caller.obey(order);
  else if (order.kind === "abort") early = numbered;
}

function becomeWorker(pool: string): Link {
  const opened = openLink(pool, receive, () => current !== undefined);
  process.on("uncaughtException", (error) => {
    if (!current) throw error;
    opened.post([current.id, { kind: "crashed", failure: toFailure(error) }]);
  });
  // A worker has one task at a time, so its console needs none of the async tracking that a controller's does.
  redirectConsole(() => {
    if (!current) return undefined;
    const { stdout, stderr } = current.caller;
    current.console ??= new Console({ stdout, stderr, ignoreErrors: false });
    return current.console;
  });
  return opened;
}
