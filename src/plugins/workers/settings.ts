import { availableParallelism } from "node:os";
import type { Program } from "../../core/tree/spec.js";
import type { WorkersOptions } from "./options.js";

type WithoutDefault = "memory" | "redis" | "secret";
export type Settings = Required<Omit<WorkersOptions, WithoutDefault>> & Pick<WorkersOptions, WithoutDefault>;

/** The options of `workers()`, over the defaults. */
export function settingsOf(app: Program, given: WorkersOptions): Settings {
  const cores = Math.max(2, availableParallelism());
  const { threads = cores, processes = cores, waiting = 100, graceTime = 3000, lostTime = 15_000 } = given;
  return { ...given, threads, processes, waiting, graceTime, lostTime, queue: given.queue ?? app.name };
}
