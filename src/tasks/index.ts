export { type MountOptions, taskCommands } from "../mount/commands.js";
export { TaskError } from "./errors.js";
export type { CopyOptions, Destination, DestOptions, SourceOptions, SymlinkOptions, VinylFile } from "./file-types.js";
export { copy, dest, src, symlink, write } from "./files.js";
export { parallel, series } from "./flow.js";
export { type TasksOptions, tasks } from "./instance.js";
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
