import type { ChildProcess } from "node:child_process";

/** What a config file holds. */
export type ConfigData = Record<string, unknown>;

/** Where to look for one config file. A string is a `path`. */
export interface Location {
  /** The folder that holds `name`; without a `name`, the file itself. It may start with `~`. The default is `"."`. */
  readonly path?: string | undefined;
  /** The file's name before its extension, in any letter case. Of several, the first that a folder holds wins. */
  readonly name?: string | readonly string[] | undefined;
  /** What to add to the name, in order. The default is every extension that can be loaded, then none, then `rc`. */
  readonly extensions?: readonly string[] | undefined;
  /** What a relative `path` starts from. */
  readonly cwd?: string | undefined;
  /** Goes on to each folder above. */
  readonly findUp?: boolean | undefined;
  /** Also takes a `package.json` that has this key, in a folder where no name matches. */
  readonly packageKey?: string | undefined;
}

/** A module that teaches `require` an extension, and what to do with it once it is loaded. */
export type Hook = string | { readonly module: string; register?(loaded: unknown): void };

/** How to load an extension: a function that parses the text, or hooks to try in order. */
export type Loader = ((text: string, file: string) => unknown) | Hook | readonly Hook[];

/** What `onEvent` hears: a module was preloaded, a child process started, or another user's file was skipped. */
export type LaunchEvent =
  | { readonly type: "preload:before"; readonly name: string }
  | { readonly type: "preload:success" | "loader:success"; readonly name: string; readonly module: unknown }
  | { readonly type: "preload:failure" | "loader:failure"; readonly name: string; readonly error: unknown }
  | { readonly type: "respawn"; readonly flags: readonly string[]; readonly child: ChildProcess }
  | { readonly type: "handover"; readonly bin: string; readonly child: ChildProcess }
  /** Discovery passed over another user's file in a world-writable folder. */
  | { readonly type: "untrusted"; readonly file: string; readonly message: string };

/** The options of `findConfig`, `loadConfig` and `loadFile`. */
export interface LoadOptions {
  /** What relative paths start from. The default is the process's working folder. */
  readonly cwd?: string | undefined;
  /** Where `HOME` is read for `~`. The default is the process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Loaders by extension, such as `".coffee"`. They win over the built-in ones. */
  readonly loaders?: Readonly<Record<string, Loader>> | undefined;
  /** The key of a `package.json` that holds the config. */
  readonly packageKey?: string | undefined;
  /** Hears of loaders, preloads, child processes and skipped files. */
  readonly onEvent?: ((event: LaunchEvent) => void) | undefined;
  /** @internal Stands in for a number, a boolean or a date, which a data file may spell as JavaScript would not. */
  readonly spelled?: ((value: unknown, text: string) => unknown) | undefined;
  /** @internal Hears of what is passed over, in place of the process's warnings. */
  readonly warn?: ((message: string) => void) | undefined;
}

/** The options of `findProject`: how to recognise a project by its config file and its own copy of the tool. */
export interface ProjectOptions extends LoadOptions {
  /** The command's name, from which the other names follow. */
  readonly name: string;
  /** The main config file's name before its extension. The default is `<name>file`. */
  readonly configName?: string | undefined;
  /** The package to look for in the project. The default is `name`. */
  readonly moduleName?: string | undefined;
  /** The main config file's extensions, in order. The default is every one that can be loaded. */
  readonly extensions?: readonly string[] | undefined;
  /** Searches from here, and stays here. Without it the project's `cwd` is the main config file's folder. */
  readonly cwd?: string | undefined;
  /** Uses this file, without a search. */
  readonly configPath?: string | undefined;
  /** More folders to search upward from, unless `cwd` is given. */
  readonly searchPaths?: readonly string[] | undefined;
  /** Extra config files, the most important first. */
  readonly configFiles?: readonly (string | Location)[] | undefined;
  /** Modules to load from the project before the program starts. */
  readonly preload?: string | readonly string[] | undefined;
}

/** The options of `launch`: those of `findProject`, and how to start the process that does the work. */
export interface LaunchOptions extends ProjectOptions {
  /** The process title. The default is `name`; false leaves it alone. */
  readonly title?: string | false | undefined;
  /** The words after the command's name. The default is the process's. */
  readonly argv?: readonly string[] | undefined;
  /** Whether to run the project's own copy of the command in place of this one. The default is true. */
  readonly handOver?: boolean | undefined;
  /** The flags that are meant for node when they stand in `argv`. */
  readonly nodeFlags?: readonly string[] | (() => readonly string[] | Promise<readonly string[]>) | undefined;
  /** Flags that node must run with. */
  readonly forcedFlags?: readonly string[] | ((project: Project) => readonly string[] | undefined) | undefined;
}

/** The project's own copy of the command's package. */
export interface LocalInstall {
  readonly folder: string;
  /** Its `package.json`. */
  readonly manifest: Readonly<ConfigData>;
  /** Its main module and its command, where it has them. */
  readonly main: string | undefined;
  readonly bin: string | undefined;
  /** The project is that package's own repository. */
  readonly isOwnRepository: boolean;
}

/** The project that a command was run in, as `findProject` returns it and the callback of `launch` gets it. */
export interface Project {
  /** The `cwd` option, or else the main config file's folder, or else the working folder. */
  readonly cwd: string;
  /** The main config file and its folder, if there is one. */
  readonly configPath: string | undefined;
  readonly configBase: string | undefined;
  /** What each of the `configFiles` locations found. */
  readonly configFiles: readonly (string | undefined)[];
  /** Those files, merged. */
  readonly settings: ConfigData;
  /** The modules to load before the program starts. */
  readonly preload: readonly string[];
  /** The project's own copy of the package, if it has one. */
  readonly local: LocalInstall | undefined;
  /** Loads the main config file, with what it extends. Without one it gives an empty object. */
  load(): Promise<ConfigData>;
}
