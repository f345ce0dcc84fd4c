import { currentScope } from "./scope.js";
import { DataStore, ValueStore } from "./store.js";
import type { GeneratorSettings, GeneratorSource, Step, TaskEvent, TaskFunction, Tasks } from "./types.js";

/** The key under which an instance keeps its space. Another copy of this package can read it too. */
export const SPACE = Symbol.for("bosun.tasks.space.1");

export interface Task {
  readonly name: string;
  readonly owner: Space;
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
  readonly owner: Space;
  /** What a relative path in `source` starts from. */
  readonly folder: string | undefined;
  opened?: Promise<Space> | undefined;
}

/** Who is defining things on a space. */
export interface Origin {
  /** The folder of the generator's module, if it has one. */
  readonly folder?: string | undefined;
  readonly borrowed?: boolean;
}

/** All that an instance holds. `Tasks` is the public view of it. */
export class Space {
  /** The generators that lead here: `a.b`. Empty for the first instance. */
  name = "";
  parent: Space | undefined = undefined;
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
    readonly view: (space: Space, origin: Origin) => Tasks,
    readonly cwd?: string,
  ) {
    this.instance = view(this, {});
  }

  /** This space, then those above it. */
  lineage(): Space[] {
    const spaces: Space[] = [];
    for (let space: Space | undefined = this; space; space = space.parent) spaces.push(space);
    return spaces;
  }

  root(): Space {
    return this.lineage().at(-1) as Space;
  }

  /** The nearest working folder that was given to `tasks()`. */
  fixedFolder(): string | undefined {
    return this.lineage().find((space) => space.cwd !== undefined)?.cwd;
  }

  folder(): string {
    return this.fixedFolder() ?? currentScope().cwd;
  }

  /** The name of one of its tasks, as the first instance knows it. */
  qualify(task: string): string {
    return this.name ? `${this.name}:${task}` : task;
  }
}

export function spaceOf(value: unknown): Space | undefined {
  return (value as { [SPACE]?: Space } | undefined)?.[SPACE];
}
