import { PassThrough, Writable } from "node:stream";
import { interruption } from "../run/caller.js";
import { drained } from "../text/drained.js";
import type { Output } from "../tree/context.js";
import { CommandError, UsageError } from "../tree/errors.js";

export type Stage = (lines: AsyncIterable<string>) => Promise<AsyncIterable<string>> | AsyncIterable<string>;

/** Output with no line break in it is cut at this length, so that filtering never holds more. */
const LONGEST_LINE = 1024 * 1024;
const MOST_STAGES = 32;

/**
 * Puts filters in front of a stream. The command writes to `input`; `finish` ends that and waits for the last line.
 * A filter that stops early or fails aborts the command.
 */
export async function pipeThrough(
  stages: readonly Stage[],
  output: Output,
  controller: AbortController,
  limit: number,
): Promise<{ input: Output; finish: () => Promise<void> }> {
  if (stages.length > MOST_STAGES)
    throw new UsageError(`too many filters: the limit is ${MOST_STAGES}`, { code: "too-many-filters" });
  const input = bounded(new PassThrough({ ...STAYS_OPEN, encoding: "utf8" }), limit, controller);
  let lines = splitLines(input);
  for (const stage of stages) lines = await stage(lines);

  const copied = copy(lines, output, controller.signal).finally(() => {
    if (input.writableEnded) return;
    controller.abort(interruption(0));
    closeQuietly(input);
  });
  // Its failure is reported by `finish`.
  copied.catch(() => {});
  const finish = (): Promise<void> => {
    if (!input.destroyed) endForGood(input);
    return copied;
  };
  return { input: Object.assign(input, { columns: output.columns }), finish };
}

/**
 * Makes a stream fit to be a handler's output. It stops its command when it is written to while more than `limit` is
 * already waiting in it. Like `process.stdout`, it outlives a `pipeline` into it: only `endForGood` ends it.
 */
export function bounded<S extends Writable>(stream: S, limit: number, controller: AbortController): S {
  const write = stream.write as (...args: unknown[]) => boolean;
  stream.write = (...args: unknown[]): boolean => {
    if (stream.writableLength > limit && !stream.destroyed) {
      const message = `stopped: more than ${Math.round(limit / 1024)} KiB of output was waiting to be read`;
      const error = new CommandError(message, { code: "output-limit" });
      controller.abort(error);
      stream.destroy(error);
    }
    return write.apply(stream, args);
  };
  stream.end = (...args: unknown[]): S => {
    const done = typeof args.at(-1) === "function" ? (args.pop() as () => void) : undefined;
    stream.write(args[0] ?? "", args[1] as BufferEncoding, (error) => {
      if (!error) stream.emit("finish");
      done?.();
    });
    return stream;
  };
  return stream.on("error", () => {});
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

async function* splitLines(input: PassThrough): AsyncIterable<string> {
  let rest = "";
  // The stream is closed above, with the error that says why.
  for await (const chunk of input.iterator({ destroyOnReturn: false }) as AsyncIterable<string>) {
    const parts = chunk.split("\n");
    parts[0] = rest + parts[0];
    rest = parts.pop() as string;
    for (const line of parts) yield line.endsWith("\r") ? line.slice(0, -1) : line;
    if (rest.length < LONGEST_LINE) continue;
    yield rest;
    rest = "";
  }
  if (rest) yield rest;
}

async function copy(lines: AsyncIterable<string>, output: Writable, signal: AbortSignal): Promise<void> {
  for await (const line of lines) {
    if (!output.writable) return;
    if (!output.write(`${line}\n`)) await drained(output, signal);
  }
}
