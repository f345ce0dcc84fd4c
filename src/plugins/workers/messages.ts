import type { MessagePort } from "node:worker_threads";
import type { LogLevel, Source } from "../../core/tree/context.js";
import type { User } from "../../core/tree/session.js";
import type { Env } from "../../support/data/io.js";
import type { Question } from "../../support/terminal/questions.js";
import type { Packed } from "./crossing.js";
import type { Failure } from "./failures.js";

// What passes between a controller and a worker. The queue stores these, so a change needs a new version in its keys.

/** Runs assignments somewhere else. */
export interface Executor {
  /**
   * `hear` gets the assignment's events, of which the last is always an end. The result takes orders for the
   * assignment.
   */
  start(assignment: Assignment, hear: (event: Event) => void): (order: Order) => void;
}

/** One run of a handler. */
export interface Assignment {
  /** The URL of the module. */
  readonly module: string;
  readonly export: string;
  readonly timeout: number | undefined;
  readonly values: Packed;
  /** The keys of the values that are of `t.input`. Each holds an `InputSource`, or a list of them. */
  readonly inputs?: readonly string[];
  readonly sources: Readonly<Record<string, Source | undefined>>;
  readonly name: string;
  readonly version: string | undefined;
  readonly path: readonly string[];
  readonly user: User | undefined;
  readonly json: boolean;
  /** Undefined stands for the worker's own. */
  readonly env: Env | undefined;
  readonly cwd: string;
  readonly stdout: Screen | undefined;
  readonly stderr: Screen | undefined;
  /** Where its marks start, so that those of a second attempt follow all those of the first. */
  readonly firstMark?: number;
}

export interface Screen {
  readonly isTTY: boolean | undefined;
  readonly columns: number | undefined;
  readonly rows: number | undefined;
}

/** A spinner, or with `total` a progress bar. */
export interface Meter {
  readonly id: number;
  label: string | undefined;
  done: number;
  readonly total?: number;
  readonly unit?: string;
}

/** What a handler says, which must arrive whole and in order. */
export type Speech =
  | { readonly kind: "output"; readonly stream: "stdout" | "stderr"; data: string | Uint8Array }
  | { readonly kind: "log"; readonly level: LogLevel; readonly message: string }
  | { readonly kind: "item"; readonly item: Packed; readonly encoding: string | undefined }
  | { readonly kind: "ask"; readonly id: number; readonly question: Question }
  | { readonly kind: "read"; readonly id: number };

export interface End {
  readonly kind: "end";
  readonly result?: Packed | undefined;
  readonly streamed?: boolean;
  readonly failure?: Failure | undefined;
}

/** From a worker. A `mark` is the weight of all the speech so far, which the controller acknowledges. */
export type Event =
  (Speech & { readonly mark: number }) | { readonly kind: "meters"; readonly meters: readonly Meter[] } | End;

/** To a worker. */
export type Order =
  | { readonly kind: "abort"; readonly failure: Failure }
  | { readonly kind: "ack"; readonly mark: number }
  | { readonly kind: "reply"; readonly id: number; readonly value?: unknown; readonly failure?: Failure };

/** From a pool to its worker. One channel carries all of these in order, so each is about the latest assignment. */
export type ToWorker = Order | { readonly kind: "assignment"; readonly assignment: Assignment };

/** From a worker to its pool. One that is `unfit` may finish its assignment, but must not be given another. */
export type FromWorker =
  | Event
  | { readonly kind: "ready"; readonly ignoresMemory: boolean }
  | { readonly kind: "unfit" }
  | { readonly kind: "crashed"; readonly failure: Failure };

/** What a thread writes to its `process.stdout` or `process.stderr`. A process has pipes for that. */
export interface Write {
  readonly kind: "write";
  readonly stream: "stdout" | "stderr";
  readonly data: Uint8Array;
}

/** What a thread is started with. */
export interface ThreadData {
  readonly port: MessagePort;
  /** One shared number: the weight of the writes that the controller has yet to finish. */
  readonly unwritten: Int32Array;
}

/** A message to or from a process, whose channel Node and the handler may use too. */
export interface Envelope<T> {
  readonly bosun?: T;
}

/** How much speech may be unacknowledged, in bytes. */
export const WINDOW = 256 * 1024;

/** What a message weighs beside its content, so that a flood of small ones fills the window too. */
export const OVERHEAD = 256;

/** Output travels in pieces of about this length. */
export const PIECE = 32 * 1024;

/** The first argument of a pool's worker. */
export const WORKER_FLAG = "--bosun-worker";
