export { type MountOptions, taskCommands } from "../mount/commands.js";
export { copy, dest, parallel, series, src, symlink, TaskError, tasks, write } from "./engine.js";
export type { CopyOptions, Destination, DestOptions, SourceOptions, SymlinkOptions, VinylFile } from "./file-types.js";
export type { TasksOptions } from "./instance.js";
export type {
  BuildOptions,
  Data,
  Flow,
  GeneratorFunction,
  GeneratorSettings,
  LoadDataOptions,
  Step,
  Store,
  TaskContext,
  TaskEvent,
  TaskFunction,
  TaskListing,
  TaskResult,
  TaskSettings,
  Tasks,
} from "./types.js";
