import type { Env, Input, Io, Output } from "../../support/data/io.js";
import { hasNothingOpen } from "../../support/process/quiet.js";
import { CommandError, UsageError } from "../tree/errors.js";
import type { Outcome, OwnProcess } from "../tree/plugin.js";
import { type Caller, interruption } from "./caller.js";
import type { RunContext } from "./context.js";
import type { MainRun } from "./ending.js";
import { catchHangup } from "./hangup.js";

const MONITOR = "uncaughtExceptionMonitor";

/** The given surroundings, and the process's for the rest. Each is fetched on first use: opening stdio is slow. */
export class Surroundings implements Caller {
  protected controller: AbortController | undefined = undefined;

  constructor(private readonly given: Partial<Io>) {}

  get stdin(): Input {
    return this.given.stdin ?? process.stdin;
  }
  get stdout(): Output {
    return this.given.stdout ?? this.open("stdout");
  }
  get stderr(): Output {
    return this.given.stderr ?? this.open("stderr");
  }
  get env(): Env {
    return this.given.env ?? process.env;
  }
  get cwd(): string {
    return this.given.cwd ?? process.cwd();
  }
  get neverAborts(): boolean {
    return !this.given.signal;
  }
  get aborted(): boolean {
    return (this.given.signal ?? this.controller?.signal)?.aborted === true;
  }
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.given.signal ?? this.controller.signal;
  }

  protected open(name: "stdout" | "stderr"): Output {
    return process[name];
  }
}

/**
 * The surroundings of `main()`. Signals are caught only once the run waits or registers cleanup: a listener would make
 * a synchronous handler deaf to Ctrl-C. Here is only what must be done at once. The rest is in ending.ts.
 */
export class ProcessCaller extends Surroundings implements MainRun {
  readonly ownProcess: OwnProcess = this;
  declare context?: RunContext;
  declare received?: NodeJS.Signals;
  declare fault?: CommandError;
  declare isOver?: boolean;
  declare private mustExit?: boolean;
  declare private listening?: boolean;
  declare private releaseHangup?: () => unknown;
  declare private printError?: CommandError;
  declare private hasLostOutput?: boolean;
  private readonly opened = new Set<string>();

  constructor(readonly name: string) {
    super({});
    process.once("beforeExit", this.onIdle).on(MONITOR, this.onUncaught);
  }

  override get neverAborts(): boolean {
    return false;
  }

  override get signal(): AbortSignal {
    if (this.listening === undefined) {
      this.listening = true;
      process.on("SIGINT", this.onSignal).on("SIGTERM", this.onSignal);
    }
    return super.signal;
  }

  /** Ends the run. A handler that succeeds keeps the process alive with what it left open, and keeps its exit code. */
  async finish(outcome: Outcome): Promise<void> {
    // A signal that came while the handler was busy is heard between two turns.
    if (this.listening) await new Promise((resolve) => setImmediate(setImmediate, resolve));
    if (this.mustExit || this.aborted || (outcome.code && !this.isPlainMistake(outcome)))
      return (await loadEnding()).end(this, outcome);
    this.close();
    process.exitCode = outcome.code || (process.exitCode ?? 0);
  }

  /** A mistake in the command line leaves nothing to clean up, and the process ends by itself if nothing is open. */
  private isPlainMistake({ error }: Outcome): boolean {
    return error instanceof UsageError && !this.context && hasNothingOpen();
  }

  close(): unknown {
    this.isOver = true;
    this.releaseSignals();
    process.off("beforeExit", this.onIdle).off(MONITOR, this.onUncaught);
    return this.releaseHangup?.();
  }

  readonly releaseSignals = (): void => {
    process.off("SIGINT", this.onSignal).off("SIGTERM", this.onSignal);
    this.listening = false;
  };

  // The ending is loaded now: by the end of a long run, a deploy may have replaced the file.
  readonly exitWhenDone = (): void => {
    this.mustExit = true;
    loadEnding().catch(ignore);
  };

  readonly onAbandon = this.exitWhenDone;

  onCleanup(): void {
    if (this.listening && !process.listenerCount("SIGHUP")) this.releaseHangup = catchHangup(this.onSignal);
  }

  excuse(error: CommandError): CommandError {
    if (!this.printError) process.prependListener(MONITOR, (thrown) => thrown === error && survive());
    this.printError ??= error;
    return this.printError;
  }

  abort(reason: CommandError): void {
    this.controller ??= new AbortController();
    this.controller.abort(reason);
  }

  protected override open(name: "stdout" | "stderr"): Output {
    if (!this.opened.has(name)) {
      this.opened.add(name);
      process[name].on("error", name === "stdout" ? this.onLostOutput : ignore);
    }
    return process[name];
  }

  // This can come after the run has ended, so it cannot go through the run's own reporting.
  private readonly onLostOutput = (error: NodeJS.ErrnoException): void => {
    if (error.code !== "EPIPE" && !this.hasLostOutput) {
      this.stderr.write(`${this.name}: cannot write the output: ${error.message}\n`);
      process.exitCode ||= 1;
    }
    this.hasLostOutput = true;
    this.abort(interruption(0));
  };

  // With the listeners gone, a second Ctrl-C ends the process in the usual way. A hangup often comes twice, and must not.
  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.releaseSignals();
    this.received ??= signal;
    loadEnding().then((ending) => ending.afterSignal(this, signal), ignore);
    this.abort(interruption(signal === "SIGINT" ? 130 : signal === "SIGHUP" ? 129 : 143));
  };

  private readonly onIdle = (): void => void loadEnding().then((ending) => ending.afterIdle(this));

  private readonly onUncaught = (cause: unknown): void => {
    if (process.listenerCount("uncaughtException") || process.hasUncaughtExceptionCaptureCallback()) return;
    survive();
    if (this.fault) return;
    process.exitCode = 1;
    this.fault = new CommandError("", { code: "uncaught", cause });
    loadEnding().then(
      (ending) => ending.afterCrash(this, cause),
      () => console.error(cause),
    );
    this.abort(this.fault);
  };
}

function loadEnding(): Promise<typeof import("./ending.js")> {
  return import("./ending.js");
}

/** Keeps the uncaught error that is being announced from ending the process. */
function survive(): void {
  process.once("uncaughtException", ignore);
}

function ignore(): void {}

/** The words after the script's name. Code given to `node --eval` has no such name. */
export function processArguments(): string[] {
  return process.argv.slice(process.execArgv.some((flag) => /^(-(e|p|pe)$|--(eval|print)(=|$))/.test(flag)) ? 1 : 2);
}
