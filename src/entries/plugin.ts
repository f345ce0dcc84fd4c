export { defaultText } from "../core/help/notes.js";
export type { Completion, CompletionScope } from "../core/parse/complete.js";
export { type Call, callCommand, suppliedParameters } from "../core/plugin/call.js";
export { type CommandInfo, commandAt, commandOf, type Definition, rootOf } from "../core/plugin/commands.js";
export { completeWords } from "../core/plugin/complete.js";
export { type CommandHelp, helpOf } from "../core/plugin/help.js";
export { type Manual, type ManualPage, readManual } from "../core/plugin/manual.js";
export { describeProgram } from "../core/plugin/manual-json.js";
export { type Run, runOf } from "../core/plugin/run.js";
export { type ObjectSchema, typeName, valuesSchema } from "../core/plugin/schema.js";
export { mayUse, walkCommands } from "../core/plugin/walk.js";
export { runWithoutHooks } from "../core/plugin/without-hooks.js";
export { cannotAsk } from "../core/run/ask.js";
export { type Client, interruption, type Results } from "../core/run/caller.js";
export { type InputSource, inputFrom, readBytes, sourceOf } from "../core/run/input-file.js";
export { importPeer } from "../core/run/peer.js";
export { type ErrorData, errorData } from "../core/run/report.js";
export { DEFAULT_ROLES } from "../core/run/roles.js";
export type { View } from "../core/run/view.js";
export type { LogLevel } from "../core/tree/context.js";
export type { Row } from "../core/tree/help.js";
export type { Job, JobStorage, JobTicket, StoredJob } from "../core/tree/job.js";
export type { ParameterInfo, Params, ValueType } from "../core/tree/param.js";
export type {
  Config,
  ConfigRequest,
  HandlerMarks,
  OwnProcess,
  Route,
  RouteHandler,
  Serving,
  Start,
  Visit,
  VisitCall,
} from "../core/tree/plugin.js";
export type { Rule } from "../core/tree/spec.js";
export type { Question } from "../support/terminal/questions.js";
