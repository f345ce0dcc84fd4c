import type { Base, Key } from "../base/types.js";

type Values = Record<string, unknown>;

export type Callback = (error?: unknown, result?: unknown) => void;
export type TaskFunction = (this: Task, done: Callback) => unknown;
export type Steps = string | TaskFunction | readonly (string | TaskFunction)[];
export type GeneratorFunction = (this: App, app: App, base: App, env: Env, options: Values) => unknown;
export type GeneratorSource = GeneratorFunction | Base | string;
export type Lookup = (name: string) => readonly string[];
export type Rename = (name: string) => string;

export interface TaskOptions {
  [option: string]: unknown;
  deps?: readonly (string | TaskFunction)[];
  flow?: "series" | "parallel";
  run?: boolean;
  skip?: string | readonly string[];
  /** Under the `bosun` command, lets a generator's task replace changed files without asking. */
  overwrite?: boolean;
}

export interface Task {
  readonly name: string;
  readonly app: App;
  readonly options: TaskOptions;
  readonly deps: string[];
  fn: TaskFunction;
  run(done: Callback): void;
}

/** How a generator was registered. */
export interface Env {
  readonly key: string;
  readonly name: string;
  readonly alias: string;
  readonly type: "function" | "path" | "app";
  readonly path: string | undefined;
  readonly dirname: string | undefined;
  readonly isDefault: boolean;
  readonly namespace: string;
  readonly fn: GeneratorFunction | App;
  isMatch(name: string): boolean;
  /** Calls the generator on an instance, and returns the instance that has its tasks. */
  invoke(app?: App | Values, options?: App | Values): App;
}

export interface OptionMethod {
  (key: Key): unknown;
  (key: Key, value: unknown): App;
  (values: Values): App;
  set(key: string, value: unknown): Values;
  get(key: string): unknown;
  create(
    values?: Values,
  ): Values & { get(key: string): unknown; set(key: string, value: unknown): Values; merge(...more: Values[]): Values };
}

export interface DataMethod {
  (key: Key | object, value?: unknown, union?: boolean): unknown;
  extend(key: string | object, value?: object): DataMethod;
  merge(key: string | object, value?: object): DataMethod;
  union(key: string, items: unknown): DataMethod;
  set(key: string | object, value?: unknown): DataMethod;
  get(key: string): unknown;
}

/** A Base instance with this plugin on it. */
export interface App extends Base {
  parent?: App;
  readonly base: App;
  cwd: string;
  env?: Env;
  /** The aliases that lead here from the first instance: `base.docs.api`. */
  namespace: string;
  fns: unknown[];
  tasks: Record<string, Task>;
  generators: Record<string, App>;
  run(target: object): this;

  option: OptionMethod;
  hasOption(key: string): boolean;
  enable(key: string): this;
  disable(key: string): this;
  enabled(key: Key): boolean;
  disabled(key: Key): boolean;
  isTrue(key: Key): boolean;
  isFalse(key: Key): boolean;
  isBoolean(key: Key): boolean;
  data: DataMethod;
  dataLoader(extension: string | RegExp, loader: (text: string, file: string) => unknown): this;

  task(name: string): Task;
  task(name: string, run: TaskFunction): this;
  task(name: string, needs: Steps | TaskOptions, run?: TaskFunction): this;
  task(name: string, options: TaskOptions, needs: Steps, run?: TaskFunction): this;
  build(done: Callback): void;
  build(tasks: Steps, done: Callback): void;
  build(tasks: Steps, options: TaskOptions, done: Callback): void;
  build(tasks?: Steps, options?: TaskOptions): Promise<unknown>;
  series(...steps: Steps[]): (done?: Callback) => void;
  parallel(...steps: Steps[]): (done?: Callback) => void;

  createEnv(name: string, first?: GeneratorSource | Values, second?: GeneratorSource | Values): Env;
  register(name: string, first?: GeneratorSource | Values, second?: GeneratorSource | Values): App;
  setGenerator: App["register"];
  generator(name: string, first?: GeneratorSource | Values, second?: GeneratorSource | Values): App | undefined;
  getGenerator(name: Key, options?: Values): App | undefined;
  findGenerator(name: Key, options?: Values): App | undefined;
  getSubGenerator(name: string, options?: Values): App | undefined;
  matchGenerator(name: string): App | undefined;
  hasGenerator(name: string): boolean;
  lookupGenerator(name: string, options: Values | Lookup, lookup?: Lookup): App | undefined;
  extendWith(source: GeneratorSource | readonly GeneratorSource[], options?: Values): this;
  toAlias(name: string, options?: Rename | { toAlias?: Rename }): string;
  generate(done: Callback): void;
  generate(name: Key, done: Callback): void;
  generate(name: Key, tasks: Key | Values, done: Callback): void;
  generate(name: Key, tasks: Key, options: Values, done: Callback): void;
  generate(name?: Key, tasks?: Key, options?: Values): Promise<unknown>;
}
