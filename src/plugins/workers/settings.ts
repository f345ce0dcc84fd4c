import { availableParallelism } from "node:os";
import type { App } from "../../core/tree/node.js";
import type { WorkersOptions, WorkersPlugin } from "./options.js";

export type Settings = Required<Omit<WorkersOptions, "memory" | "redis">> & Pick<WorkersOptions, "memory" | "redis">;

/** The options of a program's `workers()` plugin, over the defaults. */
export function settingsOf(app: App): Settings {
  const given = (app.plugins.find(({ name }) => name === "workers") as WorkersPlugin | undefined)?.workersOptions ?? {};
  const cores = Math.max(2, availableParallelism());
  const { threads = cores, processes = cores, waiting = 100, graceTime = 3000, lostTime = 15_000 } = given;
  return { ...given, threads, processes, waiting, graceTime, lostTime, queue: given.queue ?? app.name };
}
