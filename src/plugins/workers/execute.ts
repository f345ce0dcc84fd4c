import { runOf } from "../../core/plugin/run.js";
import type { Context, Source } from "../../core/tree/context.js";
import type { Program } from "../../core/tree/spec.js";
import type { Output } from "../../support/data/io.js";
import { pack } from "./crossing.js";
import { Follower } from "./follower.js";
import { runInline } from "./inline.js";
import { inputKeys, withSources } from "./inputs.js";
import { moduleUrl } from "./load.js";
import type { Assignment, Executor, Screen } from "./messages.js";
import type { HandlerOptions, WorkersOptions } from "./options.js";
import { settingsOf } from "./settings.js";

const pools = { thread: new WeakMap<Program, Executor>(), process: new WeakMap<Program, Executor>() };

const loadPool = (): Promise<typeof import("./pool.js")> => import("./pool.js");
const loadQueue = (): Promise<typeof import("./queue/executor.js")> => import("./queue/executor.js");

/** Loads what an executor needs. */
export async function preload(kind: HandlerOptions["executor"]): Promise<void> {
  if (kind === "queue") await loadQueue();
  else if (kind !== "inline") await (await loadPool()).loadWorkerModule();
}

/** Runs a handler on its executor, as if it had been called here. */
export async function execute(
  placement: HandlerOptions,
  values: unknown,
  ctx: Context,
  options: WorkersOptions,
): Promise<unknown> {
  const { executor: kind = "inline" } = placement;
  if (kind === "inline") return runInline(placement, values, ctx);
  const { program } = ctx;
  const executor =
    kind === "queue"
      ? (await loadQueue()).queueFor(placement, ctx, settingsOf(program, options))
      : (pools[kind].get(program) ?? (await openPool(kind, program, options)));
  const run = runOf(ctx);
  const inputs = inputKeys(Object(values));
  const sent = inputs.length ? await withSources(Object(values), inputs, kind === "queue") : values;
  if (run.aborted) throw ctx.signal.reason;
  const assignment = { ...assignmentFor(placement, sent, ctx, run.json), ...(inputs.length && { inputs }) };
  return new Follower(ctx, (hear) => executor.start(assignment, hear)).result();
}

async function openPool(kind: "thread" | "process", program: Program, options: WorkersOptions): Promise<Executor> {
  const { openPool } = await loadPool();
  const settings = settingsOf(program, options);
  const pool = await openPool(kind, kind === "thread" ? settings.threads : settings.processes, settings);
  // Another command may have got here first. A pool that is never used starts nothing.
  if (!pools[kind].has(program)) pools[kind].set(program, pool);
  return pools[kind].get(program) as Executor;
}

function assignmentFor(placement: HandlerOptions, values: unknown, ctx: Context, json: boolean): Assignment {
  const { program, env } = ctx;
  const sources: Record<string, Source | undefined> = {};
  for (const key in values as object) sources[key] = ctx.source(key);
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
    json,
    env: sendsEnv ? { ...env } : undefined,
    cwd: ctx.cwd,
    stdout: screenOf(ctx.stdout),
    stderr: screenOf(ctx.stderr),
  };
}

function screenOf({ isTTY, columns, rows }: Output): Screen | undefined {
  return isTTY || columns ? { isTTY, columns, rows } : undefined;
}
