import type { EventEmitter } from "node:events";
import type { ConfigData, Hook } from "../../project/launch/options.js";

/** Extensions, each with the modules that teach `require` to load it. */
export type Extensions = Readonly<Record<string, Hook | readonly Hook[] | null>>;

export interface PathObject {
  readonly path?: string;
  readonly name?: string;
  readonly extensions?: string | readonly string[] | Extensions;
  readonly cwd?: string;
  readonly findUp?: boolean;
}

export type PathSpec = string | PathObject;
export type Flags = string | readonly string[] | null | undefined;
export type FlagsCallback = (error: Error | null, flags?: readonly string[]) => void;

/** The argument of `new Liftoff()`: the names by which a tool's config files and package are found. */
export interface Settings {
  processTitle: string;
  moduleName: string;
  configName: string | RegExp;
  extensions: Extensions;
  searchPaths: string[];
  name?: string;
  v8flags?: readonly string[] | ((done: FlagsCallback) => void);
  completions?: (type: string) => unknown;
  /** A list, or as before version 5, places by key under each file's name. */
  configFiles?: readonly PathSpec[] | Readonly<Record<string, Readonly<Record<string, PathSpec>>>>;
}

/** The first argument of `prepare`, usually taken from the command line. They override the search. */
export interface PrepareOptions {
  readonly cwd?: string | undefined;
  readonly configPath?: string | undefined;
  readonly preload?: string | readonly string[] | undefined;
  /** The older name of `preload`. */
  readonly require?: string | readonly string[] | undefined;
  readonly completion?: string | undefined;
}

/** What `prepare` found, to be passed to `execute`: the project's folder, config files and own copy of the tool. */
export interface Environment {
  cwd: string;
  preload: string[];
  /** Present after `launch()`, and when the option of that name is given. */
  require?: string[];
  completion: string | undefined;
  configNameSearch: (string | RegExp)[];
  configPath: string | null;
  configBase: string | undefined;
  modulePath: string | undefined;
  modulePackage: ConfigData;
  configFiles: (string | null)[] | Record<string, Record<string, string | null>>;
  config: ConfigData[];
}

export type Start = (this: Instance, env: Environment, argv: string[]) => void;

/** What `new Liftoff()` makes. Call `prepare` to find the project, and then `execute` to start in it. */
export interface Instance extends EventEmitter, Settings {
  prepare(options: PrepareOptions, callback: (this: Instance, env: Environment) => void): void;
  execute(env: Environment, callback: Start): unknown;
  execute(env: Environment, forcedFlags: Flags, callback: Start): unknown;
  launch(options: PrepareOptions & { forcedFlags?: Flags | ((env: Environment) => Flags) }, callback: Start): unknown;
  buildEnvironment(options?: PrepareOptions): Environment;
  requireLocal(name: string, folder: string): unknown;
  handleFlags(done: FlagsCallback): void;
}

export interface Constructor {
  new (settings: Partial<Settings>): Instance;
  (settings: Partial<Settings>): Instance;
  readonly prototype: Instance;
}
