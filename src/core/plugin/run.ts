import type { Output } from "../../support/data/io.js";
import type { Question } from "../../support/terminal/questions.js";
import { internalsOf, type RunContext } from "../run/context.js";
import type { View } from "../run/view.js";
import type { Context } from "../tree/context.js";
import type { Job } from "../tree/job.js";
import type { ParameterInfo } from "../tree/param.js";
import type { OwnProcess } from "../tree/plugin.js";

/** What a plugin may need of a run, beyond what a handler does. */
export interface Run {
  /** Whether the result is to be written as data: JSON, or the format of a view. */
  readonly json: boolean;
  /** Whether the signal has aborted. Reading `ctx.signal` would make bosun wait for the handler to heed it. */
  readonly aborted: boolean;
  /** The caller's working folder, before any `config` hook changed it. */
  readonly startFolder: string;
  /** What the command line gave for the program's own parameters and the plugins' options. A flag has no word. */
  readonly given: readonly { readonly parameter: ParameterInfo; readonly word: string | undefined }[];
  /** The roles of the server that the run is on, lowest first, for `mayUse`. Undefined elsewhere, and in a worker. */
  readonly roles: readonly string[] | undefined;
  /** Undefined unless the run has the process to itself. */
  readonly ownProcess: OwnProcess | undefined;
  /** Undefined unless the run is in the background. */
  readonly job: Job | undefined;
  /** Writes to `ctx.stdout` or `ctx.stderr`, clear of any spinner. False means that the reader is behind. */
  write(stream: Output, data: string | Uint8Array): boolean;
  /**
   * Says what is to be made of the result, from a `context` or `before` hook. Its steps come before a session's filters.
   * Its format gives way to theirs, to `--json`, and to a call that takes the result as data.
   */
  present(view: View): void;
  /** Asks as `ctx.ask` does. Aborting `signal` cancels the question, as Ctrl-C would. */
  ask(question: Question, signal?: AbortSignal): Promise<unknown>;
  /**
   * Starts a handler late, as after loading its module. Until the handler first waits, `ctx.print` then throws at a
   * closed pipe as it does in a command's own `run`, which is what ends a loop that never waits.
   */
  startHandler<T>(start: () => T): T;
  /** Says that the run leaves work behind, which must not keep a one-shot run's or a local shell's process alive. */
  readonly abandon: () => void;
}

/** The run that a context belongs to. */
export function runOf(context: Context): Run {
  const ctx = internalsOf(context);
  const { caller } = ctx;
  return {
    json: ctx.isJson,
    roles: caller.roles,
    ownProcess: caller.ownProcess,
    job: caller.job,
    get aborted(): boolean {
      return caller.aborted;
    },
    get startFolder(): string {
      return caller.cwd;
    },
    get given(): Run["given"] {
      const { base, root } = ctx.program;
      return ctx.resolution.scanner.mentions.filter(
        ({ parameter }) =>
          root.parameters.includes(parameter) || (base.options.includes(parameter) && parameter.key !== "json"),
      );
    },
    write: (stream, data) => ctx.writeOut(stream, data),
    present: (view) => present(view, ctx),
    ask: (question, signal) => ctx.putQuestion(question, signal),
    // A worker's context has no pipe to guard.
    startHandler: (start) => ("callHandler" in context ? ctx.callHandler(start) : start()),
    abandon: () => caller.onAbandon?.(),
  };
}

function present({ steps = [], format }: View, ctx: RunContext): void {
  const { caller } = ctx;
  const givesWay = ctx.isJson || (caller.outer && caller.results);
  caller.view = { steps: [...steps, ...(caller.view?.steps ?? [])], format: givesWay ? caller.view?.format : format };
  if (caller.view.format) Object.assign(ctx, { isJson: true });
}

/** An option that a run was given, as one word for another command line. */
export function spellGiven({ parameter, word }: Run["given"][number]): string {
  return `--${parameter.name}${word === undefined ? "" : `=${word}`}`;
}
