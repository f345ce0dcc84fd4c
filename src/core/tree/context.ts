/// <reference types="node" preserve="true" />
import type { Readable, Writable } from "node:stream";
import type { Program } from "./spec.js";

export type Awaitable<T> = T | Promise<T>;
export type Env = Readonly<Record<string, string | undefined>>;
export type Input = Readable & { isTTY?: boolean };
export type Output = Writable & { isTTY?: boolean; columns?: number; rows?: number };

/** The surroundings of a run. */
export interface Io {
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Env;
  readonly cwd: string;
  readonly signal: AbortSignal;
}

/** An operator of a daemon. */
export interface User {
  readonly name: string;
  readonly role: string;
}

/** Where a value came from. A config file is named: `config:/etc/mytool.toml`. */
export type Source = "command-line" | "env" | `config:${string}` | "prompt" | "default";

/** What a handler works with. A plugin that adds members declares them by augmenting this interface. */
export interface Context extends Io {
  readonly program: Program;
  /** The names that lead to the running command: `["route", "add"]`. */
  readonly path: readonly string[];
  /** Who is logged in. Undefined outside a daemon. */
  readonly user: User | undefined;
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

export interface AskOptions<T> {
  /** The key of the option that gives the same answer, which is named when there is no terminal to ask on. */
  readonly option?: string;
  readonly default?: T;
}

export type Choice<T extends string> = T | { readonly value: T; readonly label: string };

/** Questions for the operator. Ctrl-C at one cancels the command. */
export interface Ask {
  text(message: string, options?: AskOptions<string>): Promise<string>;
  password(message: string, options?: Omit<AskOptions<string>, "default">): Promise<string>;
  confirm(message: string, options?: AskOptions<boolean>): Promise<boolean>;
  select<const T extends string>(
    message: string,
    choices: readonly Choice<T>[],
    options?: AskOptions<NoInfer<T>>,
  ): Promise<T>;
  multiSelect<const T extends string>(
    message: string,
    choices: readonly Choice<T>[],
    options?: AskOptions<readonly NoInfer<T>[]>,
  ): Promise<T[]>;
}

/** A call of `ctx.ask` as plain data, so that it can travel to wherever the operator is. */
export interface Question extends AskOptions<unknown> {
  readonly kind: keyof Ask;
  readonly message: string;
  readonly choices?: readonly Choice<string>[];
}
