import type { Context } from "../../core/tree/context.js";

/** Any function that could be a command's `run`. */
export type Handler = (values: never, ctx: Context) => unknown;

/** Where a handler is, and where it runs. */
export interface HandlerOptions {
  /** The module that exports it. A relative path starts at the program's script. */
  readonly module: string | URL;
  /** The name of the export. The default is `"default"`. */
  readonly export?: string;
  /** The default is `"inline"`: on the thread that serves the console. */
  readonly executor?: "inline" | "thread" | "process" | "queue";
  /** Milliseconds that it may run for. Waiting for a worker does not count. */
  readonly timeout?: number;
  /** Declares that running it twice is safe: how often the queue runs it again after losing its worker. */
  readonly retries?: number;
}

/** The options of `workers()`: the sizes and limits of the pools, and where the queue is. */
export interface WorkersOptions {
  /** The size of the thread pool. The default is the number of cores, and at least 2. */
  readonly threads?: number;
  /** The size of the process pool, with the same default. */
  readonly processes?: number;
  /** How many commands may wait for a worker of one executor. The default is 100. */
  readonly waiting?: number;
  /**
   * The heap limit of each worker, in MiB. The default is Node's. Only a process contains a handler that reaches it:
   * on a thread, one large allocation, such as a growing `Map` makes, aborts the whole program.
   */
  readonly memory?: number;
  /** Milliseconds from a handler's signal to the termination of its worker. The default is 3000. */
  readonly graceTime?: number;
  /** The `redis://` or `rediss://` URL of the queue's server. */
  readonly redis?: string | undefined;
  /**
   * Signs the queue's commands, and makes a worker refuse any other. At least 32 random characters, or two such secrets
   * during a rotation. It may be the fleet's.
   */
  readonly secret?: string | readonly string[] | undefined;
  /** The queue's name. The default is the program's. */
  readonly queue?: string;
  /** Milliseconds of silence after which a queue's worker counts as lost. The default is 15000. */
  readonly lostTime?: number;
}

/** A `run` that `handler()` made. */
export interface Placed {
  readonly placement?: HandlerOptions;
}
