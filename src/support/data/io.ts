/// <reference types="node" preserve="true" />
import type { Readable, Writable } from "node:stream";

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
