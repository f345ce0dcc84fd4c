/// <reference types="node" preserve="true" />
import type { Readable, Writable } from "node:stream";

export type Awaitable<T> = T | Promise<T>;
export type Env = Readonly<Record<string, string | undefined>>;
/** The type of `ctx.stdin`: any readable stream. `isTTY` is true if it is a terminal. */
export type Input = Readable & { isTTY?: boolean };
/** The type of `ctx.stdout` and `ctx.stderr`: any writable stream. A terminal also has `isTTY` and its size. */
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
