import type { ChildProcess } from "node:child_process";
import type { Readable } from "node:stream";
import { TaskError } from "./errors.js";
import { type Scope, withScope } from "./scope.js";
import type { Done } from "./types.js";
import { watch } from "./watch.js";

/** How long cancelled work has to stop by itself. A command has 2 s, and the build must end within that. */
const GRACE_MS = 1500;
const STDERR_KEPT = 2000;
const MAX_NESTING = 100;

/** What ends the work: what it returns, its callback, or whichever of the two comes first. */
export type Ending = "return" | "callback" | "either";

/** Calls a task's function within its scope, and settles when the work is over. `label` is as in `task "js"`. */
export function perform(label: string, work: (done: Done) => unknown, ending: Ending, scope: Scope): Promise<unknown> {
  const { signal, depth } = scope;
  if (signal?.aborted) return Promise.reject(signal.reason);
  if (depth > MAX_NESTING) {
    return Promise.reject(new TaskError("cycle", `${label} stands within more than ${MAX_NESTING} other builds`));
  }
  let timer: NodeJS.Timeout | undefined;
  let stop: (() => void) | undefined;
  let unwatch: () => void;
  const own = { ...scope };

  return new Promise((resolve, reject) => {
    const onAbort = (): void => {
      stop?.();
      timer = setTimeout(() => reject(signal?.reason), GRACE_MS);
    };
    unwatch = watch({ depth, onAbort, onStall: () => reject(neverFinished(label, ending)) }, signal);

    const follow = (result: unknown, isPromised: boolean): void => {
      const finish = ending === "callback" ? () => {} : resolve;
      if (isThenable(result)) {
        result.then((value) => follow(value, true), reject);
      } else if (isChild(result)) {
        stop = () => result.kill();
        childEnd(result).then(finish, reject);
      } else if (isStream(result)) {
        stop = () => result.destroy?.(signal?.reason);
        streamEnd(result).then(finish, reject);
      } else if (Symbol.asyncIterator in Object(result)) {
        // An async generator or a web stream does nothing until it is read.
        const { Readable } = process.getBuiltinModule("node:stream");
        withScope(own, () => follow(Readable.from(result as AsyncIterable<unknown>), isPromised));
      } else if (isPromised || ending === "return") finish(result);
      if (signal?.aborted) stop?.();
    };
    const done: Done = (error, value) => (error ? reject(error) : resolve(value));
    follow(
      withScope(own, () => work(done)),
      false,
    );
  }).finally(() => {
    unwatch();
    clearTimeout(timer);
    // A build that a timer or a watcher of this work starts later does not stand within it.
    own.depth = 0;
  });
}

function neverFinished(label: string, ending: Ending): TaskError {
  const causes = {
    return: "what it returned is waiting for something that cannot happen",
    callback: "it did not call its callback",
    either: "it has to call its callback, or return a promise or a stream that ends",
  };
  return new TaskError("never-finished", `${label} never finished: ${causes[ending]}`);
}

function streamEnd(stream: Readable): Promise<undefined> {
  return new Promise((resolve, reject) => {
    process.getBuiltinModule("node:stream").finished(stream, (error) => (error ? reject(error) : resolve(undefined)));
    stream.resume?.();
  });
}

function childEnd(child: ChildProcess): Promise<undefined> {
  // A pipe that nobody reads would stop the child once it is full.
  let complaint = "";
  if (child.stdout?.readableFlowing === null) child.stdout.resume();
  // Another reader does not mean that anyone sees it: `exec` reads it all, and without a callback drops it.
  const decoder = new TextDecoder();
  child.stderr?.on("data", (chunk: string | Buffer) => {
    const text = typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true });
    complaint = (complaint + text).slice(-STDERR_KEPT);
  });
  return new Promise((resolve, reject) => {
    const onEnd = (code: number | null, signal: string | null): void => {
      const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
      if (code === 0) resolve(undefined);
      else reject(new TaskError("child-failed", `${child.spawnargs.join(" ")} ${how}\n${complaint}`.trimEnd()));
    };
    if (child.exitCode !== null || child.signalCode !== null) onEnd(child.exitCode, child.signalCode);
    else child.on("error", reject).on("close", onEnd);
  });
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function isChild(value: unknown): value is ChildProcess {
  return Array.isArray((value as ChildProcess | undefined)?.spawnargs);
}

function isStream(value: unknown): value is Readable {
  const { on, pipe, write } = Object(value);
  return typeof on === "function" && (typeof pipe === "function" || typeof write === "function");
}
