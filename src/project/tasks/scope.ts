import type { AsyncLocalStorage } from "node:async_hooks";
import { createStorage } from "../../support/process/storage.js";
import { workingFolder } from "../../support/store/folders.js";
import type { BuildOptions, FileAction } from "./types.js";

/** How the files of one build are written. */
export interface Policy extends Pick<BuildOptions, "force" | "dryRun" | "confirm"> {
  /** What a generator wrote in this build, and so may write again. */
  readonly written: Set<string>;
  /** Holds the last question until it has its answer. Builds within builds have one operator, and so share it. */
  readonly asking: { last?: Promise<unknown> | undefined };
}

/** What the file functions know of the task that calls them. */
export interface Scope {
  readonly cwd: string;
  readonly signal?: AbortSignal | undefined;
  readonly policy?: Policy | undefined;
  /** Whether a changed file needs consent. */
  readonly guarded?: boolean;
  readonly report?: (path: string, action: FileAction) => void;
  /** The options of the build, for one that a task starts in its turn. */
  readonly options?: BuildOptions;
  /** How many builds this one stands within. */
  depth: number;
}

// The scope is ambient so that no call of `dest`, however deep in a generator's own modules, can miss the dry run or
// the guard. For the same reason it is shared with any other copy of this package that a generator brings along.
const KEY = Symbol.for("bosun.tasks.scope.1");
const shared = globalThis as { [KEY]?: AsyncLocalStorage<Scope> };

export function currentScope(): Scope {
  return shared[KEY]?.getStore() ?? { cwd: workingFolder(), depth: 0 };
}

export function withScope<T>(scope: Scope, work: () => T): T {
  shared[KEY] ??= createStorage();
  return shared[KEY].run(scope, work);
}

/** For a process that only runs tasks. It has no other code to spare, and so need not notice when the last has ended. */
export function keepScopesOn(): void {
  shared[KEY] ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
}

export function createPolicy({ force, dryRun, confirm }: BuildOptions, outer?: Policy): Policy {
  return { force, dryRun, confirm, written: outer?.written ?? new Set(), asking: outer?.asking ?? {} };
}
