/// <reference types="node" preserve="true" />

/** Values by dot path. A backslash keeps a dot in a key: `hosts.example\.com`. */
export interface Store {
  get(path: string): unknown;
  has(path: string): boolean;
  set(path: string, value: unknown): this;
  delete(path: string): boolean;
  /** Merges plain objects at every depth. Any other value replaces. */
  merge(values: object): this;
  merge(path: string, values: object): this;
  /** Adds to a list the items that it lacks. */
  union(path: string, items: unknown): this;
  /** All of the values. */
  toJSON(): Record<string, unknown>;
}

/** The options of `data.load`, which merges data files into the store. */
export interface LoadDataOptions {
  readonly cwd?: string;
  /** Lets wildcards match names that start with a dot. */
  readonly dot?: boolean;
  /** Where a file's values go: under its name without the extension (`true`), a dot path, or a function's key. */
  readonly namespace?: boolean | string | ((file: string) => string);
}

export type DataLoader = (text: string, file: string) => unknown;

/** A store that can be filled from files. */
export interface Data extends Store {
  /** Merges the files that match, in order of name. If one is broken, none is merged. */
  load(globs: string | readonly string[], options?: LoadDataOptions): Promise<void>;
  /** Reads files with this extension through `loader`, here and in the generators below. */
  loader(extension: string, loader: DataLoader): this;
}

/** The first argument of a task's function. */
export interface TaskContext {
  /** With its generator's name in front: `docs.api:html`. */
  readonly name: string;
  readonly cwd: string;
  /** Aborts when the build is cancelled, or another of its tasks fails. */
  readonly signal: AbortSignal;
  /** Whether files are only reported. A task should then hold back its other effects too. */
  readonly dryRun: boolean;
  /** A copy of the instance's options, with the build's on top. */
  readonly options: Store;
  /** The store of values that tasks share. */
  readonly data: Data;
  /** Writes a line for whoever started the build. */
  readonly print: (line?: string) => void;
}

export type Done = (error?: unknown, value?: unknown) => void;

/** Ends with the promise, stream or child process that it returns; or, if it declares `done`, when it calls that. */
export type TaskFunction = (task: TaskContext, done: Done) => unknown;

/** What `series` and `parallel` return. */
export interface Flow {
  readonly kind: "series" | "parallel";
  readonly steps: readonly Step[];
}

/** A name, a function or a flow. A list runs in parallel. */
export type Step = string | TaskFunction | Flow | readonly Step[];

/** What `task(name, settings, run)` takes between the name and the function. */
export interface TaskSettings {
  /** One line, for lists of tasks. */
  readonly summary?: string;
  /** What has to finish first. */
  readonly needs?: Step;
  /** Whether it replaces changed files without asking. The default is true, but false in a generator. */
  readonly overwrite?: boolean;
}

/** `conflict` is what a dry run reports for a file that a real one would ask about. */
export type FileAction = "create" | "overwrite" | "identical" | "skip" | "conflict";

/** Durations are in milliseconds. */
export type TaskEvent =
  | { readonly type: "start"; readonly task: string; readonly time: Date }
  | { readonly type: "finish"; readonly task: string; readonly duration: number; readonly value: unknown }
  | { readonly type: "error"; readonly task: string; readonly duration: number; readonly error: unknown }
  | { readonly type: "cancel"; readonly task: string; readonly duration: number }
  | { readonly type: "file"; readonly task: string; readonly path: string; readonly action: FileAction };

/** The second argument of `build`. They hold for that one build. */
export interface BuildOptions {
  /** The folder that the tasks work in. The default is that of `tasks()`. */
  readonly cwd?: string | undefined;
  /** Aborting it cancels the build. */
  readonly signal?: AbortSignal | undefined;
  /** The most tasks that run at once. The default is no limit. */
  readonly concurrency?: number | undefined;
  /** Values for `task.options`. */
  readonly options?: object | undefined;
  /** Lets generators replace changed files. */
  readonly force?: boolean | undefined;
  /** Reports files instead of writing them. */
  readonly dryRun?: boolean | undefined;
  /** Asked, one file at a time, before a generator replaces a changed one. Without it such a file is an error. */
  readonly confirm?: ((path: string) => boolean | Promise<boolean>) | undefined;
  /** Hears the events of this build alone. */
  readonly onEvent?: ((event: TaskEvent) => void) | undefined;
  /** Where `task.print` writes. The default is `console.log`. */
  readonly print?: ((line?: string) => void) | undefined;
  /** @internal More members for each task's context. */
  readonly context?: object | undefined;
}

/** One finished task, in the list that `build` resolves to. */
export interface TaskResult {
  readonly task: string;
  /** In milliseconds. */
  readonly duration: number;
  /** What the task's function returned. */
  readonly value: unknown;
}

/** One task, as `list()` gives it. */
export interface TaskListing {
  /** What to pass to `build`. */
  readonly name: string;
  readonly summary: string | undefined;
  /** The names of the tasks that have to finish first. */
  readonly needs: readonly string[];
}

/** `app` is the generator's private instance, and `shared` the first instance, which all generators see. */
export type GeneratorFunction = (app: Tasks, shared: Tasks) => unknown;

/** A function, an instance, or the path or package name of a module whose default export is one of those. */
export type GeneratorSource = GeneratorFunction | Tasks | string | URL;

/** The last argument of `register`: how a generator is listed, and the options that it starts with. */
export interface GeneratorSettings {
  readonly summary?: string;
  readonly aliases?: readonly string[];
  /** Merged over the options that it inherits. */
  readonly options?: object;
}

/** A set of tasks and generators, with their options and data. */
export interface Tasks {
  readonly options: Store;
  readonly data: Data;
  /** Defines a task, in place of any other of that name. */
  task(name: string, run: TaskFunction): this;
  task(name: string, needs: Exclude<Step, TaskFunction> | TaskSettings, run?: TaskFunction): this;
  /**
   * Runs tasks, each once, after what it needs. A list of targets runs in order, and the default is `"default"`.
   * Resolves to the results in order of finishing, or rejects with the first error.
   */
  build(targets?: Step, options?: BuildOptions): Promise<TaskResult[]>;
  /** Hears the tasks of this instance and of the generators below it. Returns a function that stops listening. */
  on<T extends TaskEvent["type"]>(type: T, listener: (event: Extract<TaskEvent, { type: T }>) => void): () => void;
  /** Registers a generator. It is loaded and invoked when it is first needed, and only once. */
  register(name: string, source: GeneratorSource, settings?: GeneratorSettings): this;
  /** The private instance of a generator such as `a.b.c`, which is invoked if it has not been. */
  generator(name: string): Promise<Tasks>;
  /** Takes on the tasks, generators, options and data of other generators. This instance's own tasks win. */
  extendWith(...sources: GeneratorSource[]): Promise<void>;
  /** Every task, here and in the registered generators, which are invoked for it. */
  list(): Promise<TaskListing[]>;
}
