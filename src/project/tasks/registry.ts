import { currentScope } from "./scope.js";
import { DataStore, ValueStore } from "./store.js";
import type { GeneratorSettings, GeneratorSource, Step, TaskEvent, TaskFunction, Tasks } from "./types.js";

/** The key under which an instance keeps its registry. Other copies of this package read it, so its text is fixed. */
export const REGISTRY = Symbol.for("bosun.tasks.space.1");

export interface Task {
  readonly name: string;
  readonly owner: Registry;
  readonly summary?: string | undefined;
  readonly needs?: Step | undefined;
  readonly run?: TaskFunction | undefined;
  readonly overwrite?: boolean | undefined;
  /** Whether it came through `extendWith`. */
  readonly borrowed: boolean;
}

export interface Registration extends GeneratorSettings {
  readonly name: string;
  readonly source: GeneratorSource;
  readonly owner: Registry;
  /** What a relative path in `source` starts from. */
  readonly folder: string | undefined;
  opened?: Promise<Registry> | undefined;
}

/** Who is defining things on a registry. */
export interface Origin {
  /** The folder of the generator's module, if it has one. */
  readonly folder?: string | undefined;
  readonly borrowed?: boolean;
}

/** All that is defined on an instance: its tasks, generators and values. `Tasks` is the public view of it. */
export class Registry {
  /** The generators that lead here: `a.b`. Empty for the first instance. */
  name = "";
  parent: Registry | undefined = undefined;
  readonly tasks = new Map<string, Task>();
  readonly generators = new Map<string, Registration>();
  readonly aliases = new Map<string, string>();
  readonly listeners = new Set<(event: TaskEvent) => void>();
  readonly options = new ValueStore();
  readonly data = new DataStore({ cwd: () => this.folder(), above: () => this.parent?.data });
  /** The functions and instances that it has been extended with. */
  readonly extended = new Set<unknown>();
  /** Calls of `extendWith`, which a build waits for even if their caller does not. */
  readonly extending: Promise<void>[] = [];
  readonly instance: Tasks;

  constructor(
    readonly view: (registry: Registry, origin: Origin) => Tasks,
    readonly cwd?: string,
  ) {
    this.instance = view(this, {});
  }

  /** This registry, then those above it. */
  lineage(): Registry[] {
    const registries: Registry[] = [];
    for (let registry: Registry | undefined = this; registry; registry = registry.parent) registries.push(registry);
    return registries;
  }

  root(): Registry {
    return this.lineage().at(-1) as Registry;
  }

  /** The nearest working folder that was given to `tasks()`. */
  fixedFolder(): string | undefined {
    return this.lineage().find((registry) => registry.cwd !== undefined)?.cwd;
  }

  folder(): string {
    return this.fixedFolder() ?? currentScope().cwd;
  }

  /** The name of one of its tasks, as the first instance knows it. */
  qualify(task: string): string {
    return this.name ? `${this.name}:${task}` : task;
  }
}

export function registryOf(value: unknown): Registry | undefined {
  return (value as { [REGISTRY]?: Registry } | undefined)?.[REGISTRY];
}
