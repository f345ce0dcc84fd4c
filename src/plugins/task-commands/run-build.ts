import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import { isTaskError } from "../../project/tasks/engine.js";
import type { BuildOptions, FileAction, TaskEvent } from "../../project/tasks/types.js";
import { messageOf } from "../../support/data/message.js";
import { quote, sanitise } from "../../support/text/sanitise.js";
import { type BuildValues, optionsFrom } from "./options.js";

const { relative } = process.getBuiltinModule("node:path");

/** What a command that runs tasks returns, and so what `--json` shows. */
export interface BuildReport {
  readonly tasks: { task: string; duration: number }[];
  readonly files: { path: string; action: FileAction }[];
}

/** Runs a build for a command: on its streams, with its signal, and with its operator to ask. */
export async function runBuild(
  values: Partial<BuildValues>,
  ctx: Context,
  start: (options: BuildOptions) => Promise<unknown>,
): Promise<BuildReport> {
  const { force, dryRun, concurrency, set = [], quiet } = values;
  const report: BuildReport = { tasks: [], files: [] };
  const shown = (path: string): string => relative(ctx.cwd, path);
  const note = quiet ? () => {} : ctx.log;
  // Each error with the first task that it failed. A task that starts afterwards shows that they were caught.
  const failures = new Map<unknown, string>();
  let hasFailed = false;

  const onEvent = (event: TaskEvent): void => {
    const { task } = event;
    if (event.type === "start") {
      failures.clear();
      note(`${task}: started`);
    } else if (event.type === "cancel") note(`${task}: cancelled`);
    else if (event.type === "finish") {
      report.tasks.push({ task, duration: event.duration });
      note(`${task}: finished in ${formatDuration(event.duration)}`);
    } else if (event.type === "file") {
      report.files.push({ path: event.path, action: event.action });
      ctx.print(`${event.action.padEnd(9)} ${sanitise(shown(event.path))}`);
    } else if (!failures.has(event.error)) {
      failures.set(event.error, task);
      // A basefile's parallel tasks go on after the first has failed.
      if (hasFailed) ctx.log.error(describe(event.error, task));
    }
  };

  try {
    await start({
      signal: ctx.signal,
      force,
      dryRun,
      concurrency,
      options: optionsFrom(set),
      confirm: (path) => ctx.ask.confirm(`Overwrite ${sanitise(shown(path))}?`, { option: "force", default: false }),
      onEvent,
      print: ctx.print,
      context: { command: ctx },
    });
  } catch (error) {
    hasFailed = true;
    // A cancelled build ends without the tasks that do not stop, and their timers would keep the process alive.
    if (ctx.signal.aborted) runOf(ctx).abandon();
    for (const [other, task] of failures) if (other !== error) ctx.log.error(describe(other, task));
    throw asCommandError(error, failures.get(error), ctx);
  }
  return report;
}

function asCommandError(error: unknown, task: string | undefined, ctx: Context): unknown {
  if (error instanceof CommandError || ctx.signal.aborted) return error;
  const code = isTaskError(error) ? error.code : "task-failed";
  if (!task && code.startsWith("unknown-")) return new UsageError(messageOf(error), { code });
  return new CommandError(describe(error, task), { code, cause: error });
}

function describe(error: unknown, task: string | undefined): string {
  const namesItself = isTaskError(error) && error.code === "never-finished";
  return task && !namesItself ? `task ${quote(task)} failed: ${messageOf(error)}${adviceFor(error)}` : messageOf(error);
}

/** In gulp and in Base the callback comes first, so a task that is written for them calls its context. */
function adviceFor(error: unknown): string {
  const isCallback = error instanceof TypeError && /^(done|cb|callback|next) is not a function$/.test(error.message);
  return isCallback ? ". A task takes (task, done); one that is written for Base needs a basefile.js" : "";
}

function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}
