export { type MountOptions, type TaskCommandsOptions, taskCommands } from "../plugins/task-commands/commands.js";
export { copy, dest, parallel, series, src, symlink, TaskError, tasks, write } from "../project/tasks/engine.js";
export type {
  CopyOptions,
  Destination,
  DestOptions,
  SourceOptions,
  SymlinkOptions,
  VinylFile,
} from "../project/tasks/file-types.js";
export type { TasksOptions } from "../project/tasks/instance.js";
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
} from "../project/tasks/types.js";
