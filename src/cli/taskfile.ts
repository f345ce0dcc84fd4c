import { defaultOf, failure, loadFile } from "../project/launch/engine.js";
import { currentScope, isTaskError, perform } from "../project/tasks/engine.js";
import type { BuildOptions, TaskListing } from "../project/tasks/types.js";

/** The module of a bosunfile or a basefile. */
export interface TaskModule {
  readonly file: string;
  readonly exported: unknown;
  /** Runs what calls the exported function. A failure is put down to the file and its line. */
  call(work: () => unknown): Promise<void>;
}

/** Such a module, ready to run. */
export interface Taskfile {
  list(): Promise<TaskListing[]>;
  build(targets: readonly string[], options: BuildOptions): Promise<unknown>;
}

export async function loadTaskModule(file: string): Promise<TaskModule> {
  let exported: unknown;
  const load = async (): Promise<void> => {
    exported = defaultOf(await loadFile(file, {}));
  };
  // On a top-level await that nothing can settle, Node would exit without a word.
  await perform(file, load, "return", currentScope());
  return {
    file,
    exported,
    async call(work) {
      try {
        await perform(file, async () => void (await work()), "return", currentScope());
      } catch (error) {
        throw isTaskError(error) && error.code === "never-finished" ? error : failure(error, file, false);
      }
    },
  };
}
