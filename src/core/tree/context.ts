import type { Awaitable, Io } from "../../support/data/io.js";
import type { Ask } from "../../support/terminal/questions.js";
import type { Session, User } from "./session.js";
import type { Program } from "./spec.js";

/** Where a value came from. A file is named: `config:/etc/mytool.toml`, `env:/srv/shop/.env`. */
export type Source = "command-line" | "env" | `env:${string}` | `config:${string}` | "prompt" | "default";

/** What a handler works with. A plugin that adds members declares them by augmenting this interface. */
export interface Context extends Io {
  readonly program: Program;
  /** The names that lead to the running command: `["route", "add"]`. */
  readonly path: readonly string[];
  /** Who is logged in. Undefined outside a daemon. */
  readonly user: User | undefined;
  /** The shell's or the daemon's session that the command was typed in. Undefined in a one-shot run. */
  readonly session?: Session | undefined;
  /** Writes one line to stdout, or to stderr under `--json`, so that stdout holds only JSON. */
  readonly print: (line?: string) => void;
  /** Writes a line to stderr: `log(…)`, or `log.debug`, `.info`, `.warn` and `.error`. */
  readonly log: Log;
  /** Says where a parameter's value came from. Undefined when it has none. */
  readonly source: (key: string) => Source | undefined;
  /** Registers cleanup. It runs last to first, after success, failure and interrupt alike. */
  readonly defer: (cleanup: () => unknown) => void;
  /** Shows a spinner with this label until it is stopped or the command ends. */
  readonly spinner: (label: string) => Spinner;
  /** Shows a progress bar until it is stopped or the command ends. */
  readonly progress: (options: ProgressOptions) => Progress;
  /** Asks the operator a question. Without a terminal, it rejects with the code `no-terminal`. */
  readonly ask: Ask;
  /**
   * Lends the terminal to a child such as an editor while `work` runs, and takes it back however that ends. It rejects
   * where the operator's terminal is not this process's: in a daemon, a job, a worker or an MCP call.
   */
  readonly handOver: <T>(work: () => Awaitable<T>) => Promise<T>;
}

/** The levels of `ctx.log`, least important first. */
export type LogLevel = "debug" | "info" | "warn" | "error";

/** Writes a line to stderr, with control codes escaped. `log(…)` is `log.info(…)`; `debug` needs BOSUN_DEBUG=1. */
export type Log = ((message: string) => void) & Readonly<Record<LogLevel, (message: string) => void>>;

/** What `ctx.spinner` returns. It is drawn on stderr, and only if that is a terminal. */
export interface Spinner {
  update(label: string): void;
  /** Erases it. The end of the command does so too. */
  stop(): void;
}

/** The argument of `ctx.progress`. */
export interface ProgressOptions {
  /** The amount at which the bar is full. */
  readonly total: number;
  readonly label?: string;
  /** What is counted, for the rate. `"bytes"` scales to kB, MB and so on. */
  readonly unit?: string;
}

/** What `ctx.progress` returns: a bar that shows the rate and the time left. */
export interface Progress extends Spinner {
  /** Adds to the amount that is done. The default is 1. */
  advance(amount?: number): void;
}
