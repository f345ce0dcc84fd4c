import { Writable } from "node:stream";
import { CommandError } from "../../core/tree/errors.js";

/**
 * Makes a stream fit to be a handler's output. It stops its command when it is written to while more than `limit` is
 * already waiting in it. Like `process.stdout`, it outlives a `pipeline` into it: only `endForGood` ends it.
 */
export function bounded<S extends Writable>(stream: S, limit: number, controller: AbortController): S {
  const writeOn = stream.write as (...args: unknown[]) => boolean;
  const write = (...args: unknown[]): boolean => {
    if (stream.writableLength > limit && !stream.destroyed) {
      const message = `stopped: more than ${Math.round(limit / 1024)} KiB of output was waiting to be read`;
      const error = new CommandError(message, { code: "output-limit" });
      controller.abort(error);
      stream.destroy(error);
    }
    return writeOn.apply(stream, args);
  };
  const end = (...args: unknown[]): S => {
    const done = typeof args.at(-1) === "function" ? (args.pop() as () => void) : undefined;
    stream.write(args[0] ?? "", args[1] as BufferEncoding, (error) => {
      if (!error) stream.emit("finish");
      done?.();
    });
    return stream;
  };
  return Object.assign(stream, { write, end }).on("error", () => {});
}

/** Ends a `bounded` stream, and resolves when all that was written has left it. */
export function endForGood(stream: Writable): Promise<void> {
  return new Promise((resolve) => (Writable.prototype.end as (done: () => void) => void).call(stream, resolve));
}

/** For a `bounded` stream. With `autoDestroy`, a `pipeline` would wait for it to close. */
export const STAYS_OPEN = { autoDestroy: false } as const;

/** Closes a stream as a pipe whose reader has left, which stops even a synchronous loop of prints. */
export function closeQuietly(stream: Writable): void {
  stream.destroy(Object.assign(new Error("the reader has left"), { code: "EPIPE" }));
}

/** What a command's stdin fails with when its sender is lost. Ending normally would pass half an upload for all of it. */
export function cutInput(): CommandError {
  return new CommandError("the connection was lost before the end of the input", { code: "input-cut" });
}
