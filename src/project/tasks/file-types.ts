import type { Stats } from "node:fs";

/** A Vinyl file, as gulp plugins know it. */
export interface VinylFile {
  cwd: string;
  base: string;
  path: string;
  /** `path` from `base`: the part that `dest` keeps. */
  readonly relative: string;
  dirname: string;
  basename: string;
  stem: string;
  extname: string;
  readonly history: readonly string[];
  contents: Buffer | NodeJS.ReadableStream | null;
  stat: Stats | null;
  isBuffer(): boolean;
  isStream(): boolean;
  isNull(): boolean;
  isDirectory(): boolean;
  clone(options?: { contents?: boolean; deep?: boolean }): this;
}

/** The options of `src`, which say which files the globs match and how they are read. */
export interface SourceOptions {
  /** What the globs start from. The default is the task's folder. */
  readonly cwd?: string | undefined;
  /** The folder that `relative` starts from. The default is the one in which the glob's wildcards begin. */
  readonly base?: string | undefined;
  /** Lets wildcards match names that start with a dot. */
  readonly dot?: boolean | undefined;
  /** Includes folders, as files without contents. */
  readonly folders?: boolean | undefined;
  /** Lets a path without wildcards match nothing. */
  readonly allowEmpty?: boolean | undefined;
  /** False gives contents as streams. */
  readonly buffer?: boolean | undefined;
  /** False leaves contents null. */
  readonly read?: boolean | undefined;
}

/** A folder, or a function that picks one for each file. */
export type Destination = string | ((file: VinylFile) => string);

/** The options of `dest` and `write`, which say how files are written. */
export interface DestOptions {
  /** What a relative destination starts from. The default is the task's folder. */
  readonly cwd?: string | undefined;
  /** Permissions, in place of those of the source. */
  readonly mode?: number | undefined;
  /** Leaves a file that is already there as it is. */
  readonly skipExisting?: boolean | undefined;
}

/** The options of `symlink`, which links to files where `dest` would write them. */
export interface SymlinkOptions {
  readonly cwd?: string | undefined;
  /** Makes links that hold a relative path, and so survive a move of the whole tree. */
  readonly relative?: boolean | undefined;
}

/** The options of `copy`: those of `src` that choose files, and those of `dest`. */
export type CopyOptions = Omit<SourceOptions, "buffer" | "read"> & DestOptions;
