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
  readonly log: Log;
  /** Says where a parameter's value came from. Undefined when it has none. */
  readonly source: (key: string) => Source | undefined;
  /** Registers cleanup. It runs last to first, after success, failure and interrupt alike. */
  readonly defer: (cleanup: () => unknown) => void;
  readonly spinner: (label: string) => Spinner;
  readonly progress: (options: ProgressOptions) => Progress;
  readonly ask: Ask;
  /**
   * Lends the terminal to a child such as an editor while `work` runs, and takes it back however that ends. It rejects
   * where the operator's terminal is not this process's: in a daemon, a job, a worker or an MCP call.
   */
  readonly handOver: <T>(work: () => Awaitable<T>) => Promise<T>;
}

export type LogLevel = "debug" | "info" | "warn" | "error";

/** Writes a line to stderr, with control codes escaped. `log(…)` is `log.info(…)`; `debug` needs BOSUN_DEBUG=1. */
export type Log = ((message: string) => void) & Readonly<Record<LogLevel, (message: string) => void>>;

export interface Spinner {
  update(label: string): void;
  /** Erases it. The end of the command does so too. */
  stop(): void;
}

export interface ProgressOptions {
  readonly total: number;
  readonly label?: string;
  /** What is counted, for the rate. `"bytes"` scales to kB, MB and so on. */
  readonly unit?: string;
}

export interface Progress extends Spinner {
  advance(amount?: number): void;
}
