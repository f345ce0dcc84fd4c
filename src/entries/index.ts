export { command, external, folder, group, plugin, program } from "../core/run/define.js";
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
} from "../core/tree/context.js";
export { CommandError, UsageError } from "../core/tree/errors.js";
export { lazy } from "../core/tree/lazy.js";
export type { Bounds, CompletionRequest, Param, Settings, Values } from "../core/tree/param.js";
export type { Outcome, Plugin } from "../core/tree/plugin.js";
export type { Child, Command, ParseOptions, Program } from "../core/tree/spec.js";
export { t } from "../core/tree/types.js";
