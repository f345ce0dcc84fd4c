import type { RunContext } from "../../core/run/context.js";
import type { Context, Output, Source } from "../../core/tree/context.js";
import type { Node } from "../../core/tree/node.js";
import { pack } from "./crossing.js";
import { Follower } from "./follower.js";
import { runInline } from "./inline.js";
import { moduleUrl } from "./load.js";
import type { Executor, Screen, Task } from "./messages.js";
import type { HandlerOptions } from "./options.js";
import { settingsOf } from "./settings.js";

/** By the root of a program's tree, which the copies of a program share. */
const pools = { thread: new WeakMap<Node, Executor>(), process: new WeakMap<Node, Executor>() };

/** Runs a handler on its executor, as if it had been called here. */
export async function execute(placement: HandlerOptions, values: unknown, context: Context): Promise<unknown> {
  const ctx = context as RunContext;
  const { executor: kind = "inline" } = placement;
  if (kind === "inline") return runInline(placement, values, ctx);
  const executor =
    kind === "queue"
      ? (await import("./queue/executor.js")).queueFor(placement, ctx)
      : (pools[kind].get(ctx.program.root) ?? (await openPool(kind, ctx)));
  if (ctx.caller.aborted) throw ctx.signal.reason;
  const task = taskFor(placement, values, ctx);
  return new Follower(ctx, (hear) => executor.start(task, hear)).result();
}

async function openPool(kind: "thread" | "process", { program }: RunContext): Promise<Executor> {
  const { openPool } = await import("./pool.js");
  const settings = settingsOf(program);
  const pool = await openPool(kind, kind === "thread" ? settings.threads : settings.processes, settings);
  // Another command may have got here first. A pool that is never used starts nothing.
  if (!pools[kind].has(program.root)) pools[kind].set(program.root, pool);
  return pools[kind].get(program.root) as Executor;
}

function taskFor(placement: HandlerOptions, values: unknown, ctx: RunContext): Task {
  const { program, resolution, env } = ctx;
  const sources: Record<string, Source | undefined> = {};
  for (const key in resolution.values) sources[key] = resolution.source(key);
  // A thread shares the process's environment, which is slow to copy. The queue is never sent one.
  const sendsEnv = placement.executor === "process" || (placement.executor === "thread" && env !== process.env);
  return {
    module: moduleUrl(placement),
    export: placement.export ?? "default",
    timeout: placement.timeout,
    values: pack(values, "values").packed,
    sources,
    name: program.name,
    version: program.version,
    path: ctx.path,
    user: ctx.user,
    json: ctx.isJson,
    env: sendsEnv ? { ...env } : undefined,
    cwd: ctx.cwd,
    stdout: screenOf(ctx.stdout),
    stderr: screenOf(ctx.stderr),
  };
}

function screenOf({ isTTY, columns, rows }: Output): Screen | undefined {
  return isTTY || columns ? { isTTY, columns, rows } : undefined;
}
