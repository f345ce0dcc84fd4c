import { Writable } from "node:stream";
import type { Context } from "../../core/tree/context.js";

export interface Wire {
  /** The only way to stdout, until `release`. */
  readonly stream: Writable;
  release(): void;
}

/** Keeps stdout for the protocol. Whatever else is written to it meanwhile goes to stderr. */
export function reserveStdout({ stdout, stderr }: Context): Wire {
  const own = Object.getOwnPropertyDescriptor(stdout, "write");
  const write = stdout.write.bind(stdout);
  const stream = new Writable({
    // The run hears of a broken stdout by itself, and aborts.
    write: (chunk, _encoding, done) => void write(chunk, () => done()),
  });
  if (stdout === stderr) return { stream, release: () => {} };

  stdout.write = (...args: unknown[]): boolean => {
    Reflect.apply(stderr.write, stderr, args);
    // False would have a pipe wait for a "drain" that stdout never emits.
    return true;
  };
  return {
    stream,
    release() {
      if (own) Object.defineProperty(stdout, "write", own);
      else Reflect.deleteProperty(stdout, "write");
    },
  };
}
