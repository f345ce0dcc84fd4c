import type { Scanner } from "../../core/parse/scanner.js";
import type { Caller } from "../../core/run/caller.js";
import { actionOf, dispatch } from "../../core/run/dispatch.js";
import { failed, warn } from "../../core/run/hooks.js";
import { failure } from "../../core/run/interrupt.js";
import { containStrays, type OnStray } from "../../core/run/strays.js";
import { UsageError } from "../../core/tree/errors.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Input, Output } from "../../support/data/io.js";
import type { Pipeline, Word } from "../../support/line/split.js";
import { withConsole } from "../../support/process/activity.js";
import { enterContext, namesContext } from "./contexts.js";
import type { Destination } from "./filter.js";
import { FilterChain } from "./filter-chain.js";
import { noteFields } from "./known-fields.js";
import { PACING } from "./pacing.js";
import { pipeThrough } from "./piping.js";
import { BUILT_IN, FILTER, lineOf, type Reading, readIn } from "./resolve.js";
import type { Session } from "./session.js";

export const MOST_FILTERS = 32;

/** Where one command reads and writes. */
export interface Outlet {
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly ask?: Caller["ask"];
  readonly handOver?: Caller["handOver"];
  /** Takes the result as data, in place of `stdout`, unless filters have made text of it. */
  readonly results?: Caller["results"];
  /** Called when the command has ended. A promise while its output is still on its way. */
  finish?(): Promise<void> | undefined;
}

export interface CommandOutcome extends Outcome {
  /** Where in the line the error lies, if it lies in one place. */
  readonly at?: number | undefined;
  /** A command before the one that failed has run. */
  readonly isLate?: boolean;
  /** The scan that failed, which knows whether JSON was asked for. */
  readonly scanner?: Scanner | undefined;
}

/** Runs one command and its filters. It never throws, and prints no error. */
export function runPipeline(
  session: Session,
  reading: Reading,
  pipeline: Pipeline,
  open: (controller: AbortController) => Outlet,
  onBegin?: Caller["onBegin"],
): Promise<CommandOutcome> {
  const controller = new Stopper();
  const caller = new CommandCaller(session, open(controller), controller, onBegin);
  const onStray: OnStray = (error, hasStopped) => caller.session.stray(error, lineOf(reading, false), hasStopped);
  return containStrays(controller, onStray, () => runFor(caller, session, reading, pipeline));
}

async function runFor(
  caller: CommandCaller,
  session: Session,
  reading: Reading,
  [words = [], ...filters]: Pipeline,
): Promise<CommandOutcome> {
  const { outlet, controller } = caller;
  let blamed = { reading, words };
  let outcome: Outcome = { code: 0 };
  let destination: Destination | undefined;
  session.running = controller;
  try {
    if ("error" in reading) throw reading.error;
    if (filters.length > MOST_FILTERS)
      throw new UsageError(`too many filters: the limit is ${MOST_FILTERS}`, { code: "too-many-filters" });
    const chain = new FilterChain();
    for (const filterWords of filters) {
      blamed = { reading: await readIn(session, FILTER, filterWords), words: filterWords };
      await chain.add(blamed.reading);
    }
    const { stages, steps, format } = chain;
    caller.json = format !== undefined;
    if (steps.length || format) caller.view = chain;
    blamed = { reading, words };
    if (!filters.length && namesContext(reading)) await session.unlessAbandoned(enterContext(session, reading));
    else {
      destination = chain.redirect?.(session, controller);
      const pipe = stages.length
        ? await pipeThrough(stages, destination?.stream ?? outlet.stdout, controller, session.setup.outputLimit)
        : undefined;
      caller.filtered = pipe?.input ?? destination?.stream;
      const app = reading.depth === BUILT_IN ? session.setup.bareApp : session.setup.app;
      outcome = await session.unlessAbandoned(withConsole(caller, () => dispatch(app, reading.scanner, caller, "")));
      if (pipe) await session.unlessAbandoned(pipe.finish());
      if (caller.lastLine) outlet.stderr.write(`${caller.lastLine}\n`);
      noteFields(session, reading.scanner, outcome.value);
      if (steps.length && !outcome.code && outcome.value === undefined && actionOf(reading.scanner) === "run")
        warn(caller, "the command gave no records to filter. For the lines that it prints, use include");
    }
  } catch (error) {
    outcome = await failed(error, session.setup.app, reading.scanner, caller);
  }
  const note = destination && (await destination.end(!outcome.code));
  if (note) outlet.stderr.write(`${note}\n`);
  const finishing = outlet.finish?.();
  if (finishing) await finishing;
  session.running = undefined;
  session.abandon = undefined;
  // A stop for too much output reaches the handler as a closed stream, which says nothing.
  if (caller.aborted && controller.signal.reason?.message) outcome = failure(controller.signal.reason, caller);
  if (!outcome.code) return { code: 0, value: outcome.value };
  return { ...outcome, scanner: reading.scanner, at: positionOf(outcome.error, blamed.reading, blamed.words) };
}

function positionOf(error: unknown, { shift }: Reading, words: readonly Word[]): number | undefined {
  if (!(error instanceof UsageError) || error.index === undefined || !(error.index + shift >= 0)) return undefined;
  return words[error.index + shift]?.start ?? (words.at(-1)?.end ?? 0) + 1;
}

/** Knows whether it has aborted without making its signal, which is slow and which few commands ask for. */
class Stopper extends AbortController {
  aborted = false;

  override abort(reason?: unknown): void {
    this.aborted = true;
    super.abort(reason);
  }
}

class CommandCaller implements Caller {
  json = false;
  view: Caller["view"];
  lastLine: string | undefined;
  /** Stands in for stdout when there are filters. */
  filtered: Output | undefined;
  readonly session: Session;
  readonly job: Caller["job"];
  readonly pacing = PACING;
  readonly env: Caller["env"];
  readonly cwd: string;
  readonly user: Caller["user"];
  readonly roles: Caller["roles"];
  readonly refusal: Caller["refusal"];
  readonly ask: Caller["ask"];
  readonly handOver: Caller["handOver"];
  readonly onAbandon: Caller["onAbandon"];
  readonly onLog: Caller["onLog"];

  constructor(
    session: Session,
    readonly outlet: Outlet,
    readonly controller: Stopper,
    readonly onBegin: Caller["onBegin"],
  ) {
    this.session = session.starter ?? session;
    this.job = session.job;
    this.env = session.env;
    this.cwd = session.setup.cwd;
    this.onAbandon = session.setup.onAbandon;
    this.user = session.user;
    this.roles = this.session.jobs.roles;
    this.refusal = this.session.refusal;
    this.onLog = session.onLog;
    this.ask = outlet.ask;
    this.handOver = outlet.handOver;
  }

  get afterOutput(): Caller["afterOutput"] {
    return (line) => {
      this.lastLine = line;
    };
  }
  get stdin(): Input {
    return this.outlet.stdin;
  }
  get stdout(): Output {
    return this.filtered ?? this.outlet.stdout;
  }
  get results(): Caller["results"] {
    return this.filtered || this.view?.format ? undefined : this.outlet.results;
  }
  get stderr(): Output {
    return this.outlet.stderr;
  }
  get signal(): AbortSignal {
    return this.controller.signal;
  }
  get aborted(): boolean {
    return this.controller.aborted;
  }
}
