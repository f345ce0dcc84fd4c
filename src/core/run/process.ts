import type { Env, Input, Io, Output } from "../../support/data/io.js";
import type { CommandError } from "../tree/errors.js";
import type { OwnProcess } from "../tree/plugin.js";
import { type Caller, interruption } from "./caller.js";

// Time for the last output to drain before a handler that ignored its signal is ended with the process.
const LAST_WORDS_MS = 100;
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
 * a synchronous handler deaf to Ctrl-C. SIGHUP is never caught: a busy process would outlive its terminal, and Node
 * aborts when it exits on one that has gone.
 */
export class ProcessCaller extends Surroundings implements OwnProcess {
  readonly ownProcess: OwnProcess = this;
  private cause: NodeJS.Signals = "SIGINT";
  private listening: boolean | undefined = undefined;
  private mustExit = false;
  private readonly opened = new Set<string>();

  constructor(private readonly name: string) {
    super({});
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

  /** Ends the run. A handler that set `process.exitCode` by itself keeps it. */
  finish(code: number): void {
    this.releaseSignals();
    // The system keeps eight bits, which would make 256 a success.
    process.exitCode = code ? code % 256 || 1 : (process.exitCode ?? 0);
    if (this.mustExit) this.dieSoon();
  }

  readonly releaseSignals = (): void => {
    if (this.listening) process.off("SIGINT", this.onSignal).off("SIGTERM", this.onSignal);
    this.listening = false;
  };

  readonly exitWhenDone = (): void => {
    this.mustExit = true;
  };

  readonly onAbandon = this.exitWhenDone;

  private dieSoon(): void {
    const die = (): void => {
      if (process.stdout.writableLength) setTimeout(die, LAST_WORDS_MS).unref();
      // Adding and removing a listener restores the default action, which Node turns off for SIGPIPE.
      else process.on(this.cause, die).removeAllListeners(this.cause).kill(process.pid, this.cause);
    };
    setTimeout(die, LAST_WORDS_MS).unref();
  }

  protected override open(name: "stdout" | "stderr"): Output {
    if (!this.opened.has(name)) {
      this.opened.add(name);
      process.off(MONITOR, surviveClosedPipe).on(MONITOR, surviveClosedPipe);
      process[name].on("error", (error: NodeJS.ErrnoException) => {
        if (name === "stderr" || this.cause === "SIGPIPE") return;
        // This can come after the run has ended, so it cannot go through the run's own reporting.
        if (error.code !== "EPIPE") {
          this.stderr.write(`${this.name}: cannot write the output: ${error.message}\n`);
          process.exitCode = 1;
        }
        this.abort("SIGPIPE", interruption(0));
      });
    }
    return process[name];
  }

  // With the listeners gone, a second signal ends the process in the usual way.
  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.releaseSignals();
    this.abort(signal, interruption(signal === "SIGINT" ? 130 : 143));
  };

  private abort(cause: NodeJS.Signals, reason: CommandError): void {
    this.controller ??= new AbortController();
    if (!this.controller.signal.aborted) this.cause = cause;
    this.controller.abort(reason);
  }
}

/** `ctx.print` throws at a closed pipe. In a timer or a listener nothing catches that, yet it is no crash. */
function surviveClosedPipe(error: NodeJS.ErrnoException | undefined): void {
  if (error?.code === "interrupted") process.once("uncaughtException", () => {});
}

/** The words after the script's name. Code given to `node --eval` has no such name. */
export function processArguments(): string[] {
  return process.argv.slice(process.execArgv.some((flag) => /^(-(e|p|pe)$|--(eval|print)(=|$))/.test(flag)) ? 1 : 2);
}
