import type { Context } from "../../core/tree/context.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Handler, HandlerOptions, WorkersOptions } from "./options.js";

const EXECUTORS = ["inline", "thread", "process", "queue"];
/** The longest delay that a timer can hold. */
const LARGEST = 2 ** 31 - 1;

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
  const run = (values: unknown, ctx: Context): Promise<unknown> =>
    engine?.execute(options, values, ctx) ??
    import("./execute.js").then((loaded) => {
      engine = loaded;
      return loaded.execute(options, values, ctx);
    });
  return Object.assign(run as () => Promise<never>, { placement: options });
}

/** Sets up the pools and the queue, and adds the command `worker`. Threads and processes work without it. */
export function workers(options: WorkersOptions = {}): Plugin {
  checkNumbers("workers", options, { threads: 1, processes: 1, waiting: 0, memory: 16, graceTime: 0, lostTime: 1000 });
  const worker = lazy({
    summary: "Run commands from the queue",
    oneShot: true,
    load: () => import("./queue/command.js"),
  });
  return Object.assign({ name: "workers", commands: { worker } }, { workersOptions: options });
}

function checkNumbers(owner: string, options: object, least: Record<string, number>): void {
  for (const [name, min] of Object.entries(least)) {
    const value = (options as Record<string, number | undefined>)[name];
    if (value !== undefined && !(Number.isInteger(value) && value >= min && value <= LARGEST))
      throw new TypeError(`${owner}(): ${name} must be a whole number from ${min} to ${LARGEST}`);
  }
}
