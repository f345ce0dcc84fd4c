export { command, external, folder, group, plugin, program } from "./run/define.js";
export type {
  Ask,
  Context,
  Input,
  Io,
  Log,
  Output,
  Progress,
  ProgressOptions,
  Source,
  Spinner,
  User,
} from "./tree/context.js";
export { CommandError, UsageError } from "./tree/errors.js";
export { lazy } from "./tree/lazy.js";
export type { Bounds, CompletionRequest, Param, Settings, Values } from "./tree/param.js";
export type { Outcome, Plugin } from "./tree/plugin.js";
export type { Child, Command, ParseOptions, Program } from "./tree/spec.js";
export { t } from "./tree/types.js";
