import type { Context } from "../../core/tree/context.js";
import { lazy } from "../../core/tree/lazy.js";
import type { HandlerMarks, Plugin } from "../../core/tree/plugin.js";
import { secretsIn } from "../../support/redis/secrets.js";
import type { Handler, HandlerOptions, Placed, WorkersOptions } from "./options.js";

const EXECUTORS = ["inline", "thread", "process", "queue"];
/** The longest delay that a timer can hold. */
const LARGEST = 2 ** 31 - 1;

/** The member of the context through which `workers()` gives its options to each `handler()`. */
const OPTIONS = Symbol.for("bosun.workers.options");

// An import takes longer than a whole trip to a thread, even of a module that has loaded.
let engine: typeof import("./execute.js") | undefined;

/**
 * A command's `run`, from the module that holds it and the executor that it runs on.
 * Give the handler's type, as in `handler<typeof work>(…)`, to check it against the command's values and `text`.
 */
export function handler<H extends Handler = (values: object) => unknown>(
  options: HandlerOptions,
): (values: Parameters<H>[0], ctx: Context) => Promise<Awaited<ReturnType<H>>> {
  const { module, executor = "inline" } = options;
  if (!module) throw new TypeError("handler() needs a module");
  if (!EXECUTORS.includes(executor))
    throw new TypeError(`handler(): there is no executor "${executor}". There are: ${EXECUTORS.join(", ")}`);
  checkNumbers("handler", options, { timeout: 1, retries: 0 });
  const run = async (values: unknown, ctx: Context & { [OPTIONS]?: WorkersOptions }): Promise<unknown> => {
    return (engine ?? (await loadEngine())).execute(options, values, ctx, ctx[OPTIONS] ?? {});
  };
  const marks: Placed & HandlerMarks = {
    placement: options,
    storesJob: executor === "queue",
    preload: async () => (await loadEngine()).preload(executor),
  };
  return Object.assign(run as () => Promise<never>, marks);
}

/** Sets up the pools and the queue, and adds the command `worker`. Threads and processes work without it. */
export function workers(options: WorkersOptions = {}): Plugin {
  checkNumbers("workers", options, { threads: 1, processes: 1, waiting: 0, memory: 16, graceTime: 0, lostTime: 1000 });
  if (options.secret !== undefined) secretsIn(options.secret, "workers(): secret");
  const worker = lazy({
    summary: "Run commands from the queue",
    oneShot: true,
    load: async () => (await import("./queue/command.js")).workerCommand(options),
  });
  return {
    name: "workers",
    commands: { worker },
    context: () => ({ [OPTIONS]: options }),
    recoverJobs: async (program, scope) =>
      options.redis ? (await import("./queue/recover.js")).recoverJobs(program, options, scope) : [],
  };
}

async function loadEngine(): Promise<NonNullable<typeof engine>> {
  engine = await import("./execute.js");
  return engine;
}

function checkNumbers(owner: string, options: object, least: Record<string, number>): void {
  for (const [name, min] of Object.entries(least)) {
    const value = (options as Record<string, number | undefined>)[name];
    if (value !== undefined && !(Number.isInteger(value) && value >= min && value <= LARGEST))
      throw new TypeError(`${owner}(): ${name} must be a whole number from ${min} to ${LARGEST}`);
  }
}
