import { Console } from "node:console";
import { toFailure } from "../failures.js";
import type { End, Event, Notice, Numbered, Order } from "../messages.js";
import { fromList, type toList, WORKER_FLAG } from "../messages.js";
import { DistantCaller } from "./caller.js";
import { WorkerContext } from "./context.js";
import { type Line, openLine } from "./line.js";
import { perform } from "./perform.js";

// The module that a pool's workers run. A controller imports it only to learn its URL, which the build chooses.
export const url = import.meta.url;

interface Current {
  readonly id: number;
  readonly caller: DistantCaller;
  onAbort?: () => void;
  console?: Console;
}

type Methods = Record<string, (...args: unknown[]) => void>;

let current: Current | undefined;
/** An order to stop can overtake its task. */
let early: Numbered<Order> | undefined;
const line = process.argv[2] === WORKER_FLAG ? becomeWorker(process.argv[3] as string) : undefined;

export default async function runTask(list: ReturnType<typeof toList>): Promise<End> {
  const [id] = list;
  const task = fromList(list);
  const { post: postNumbered, poll } = line as Line;
  const post = (message: Event | Notice): void => postNumbered([id, message]);
  let isAbandoned = false;
  const caller = new DistantCaller(task, post, poll, () => {
    isAbandoned = true;
  });
  const running: Current = { id, caller };
  current = running;
  if (early?.[0] === id) receive(early);
  const end = await perform(
    task,
    new WorkerContext(task, caller),
    () => task.timeout && post({ kind: "started" }),
    (onAbort) => {
      running.onAbort = onAbort;
    },
  );
  if (!caller.outbox.isEmpty) await caller.outbox.caughtUp();
  // A handler that has been left running must not meet the next task. An end on the line has the worker terminated.
  if (isAbandoned) await new Promise(() => post(end));
  current = undefined;
  return end;
}

function receive(numbered: Numbered<Order>): void {
  const [id, order] = numbered;
  if (current?.id === id) {
    current.caller.obey(order);
    if (order.kind === "abort") current.onAbort?.();
  } else if (order.kind === "abort") early = numbered;
}

function becomeWorker(pool: string): Line {
  const opened = openLine(pool, receive, () => current !== undefined);
  process.on("uncaughtException", (error) => {
    if (!current) throw error;
    opened.post([current.id, { kind: "crashed", failure: toFailure(error) }]);
  });
  // A worker has one task at a time, so its console needs none of the async tracking that a controller's does.
  const methods = console as unknown as Methods;
  for (const name of Object.keys(Console.prototype)) {
    const original = methods[name];
    if (typeof original !== "function") continue;
    methods[name] = (...args) => {
      if (!current) return original.apply(console, args);
      const { stdout, stderr } = current.caller;
      current.console ??= new Console({ stdout, stderr, ignoreErrors: false });
      return (current.console as unknown as Methods)[name]?.(...args);
    };
  }
  return opened;
}
