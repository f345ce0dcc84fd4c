import { PassThrough, type Writable } from "node:stream";
import { interruption } from "../../core/run/caller.js";
import type { Output } from "../../support/data/io.js";
import { pause } from "../../support/process/turns.js";
import { drained } from "../../support/text/drained.js";
import { bounded, closeQuietly, endForGood, STAYS_OPEN } from "./bounded.js";

export type Stage = (lines: AsyncIterable<string>) => Promise<AsyncIterable<string>> | AsyncIterable<string>;

/** Output with no line break in it is cut at this length, so that filtering never holds more. */
const LONGEST_LINE = 1024 * 1024;
/** How long the filters go on after an interrupt, with what the command had written and what its cleanup adds. */
const LAST_LINES_MS = 2000;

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
  const input = bounded(new PassThrough({ ...STAYS_OPEN, encoding: "utf8" }), limit, controller);
  let lines = splitLines(input, controller.signal);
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

async function* splitLines(input: PassThrough, signal: AbortSignal): AsyncIterable<string> {
  let rest = "";
  let deadline: number | undefined;
  // The stream is closed above, with the error that says why.
  for await (const chunk of input.iterator({ destroyOnReturn: false }) as AsyncIterable<string>) {
    let start = 0;
    for (let end = chunk.indexOf("\n"); end >= 0; end = chunk.indexOf("\n", start)) {
      const line = rest + chunk.slice(start, end);
      rest = "";
      start = end + 1;
      yield line.endsWith("\r") ? line.slice(0, -1) : line;
      const paused = pause();
      if (paused) await paused;
      if (signal.aborted) deadline ??= Date.now() + LAST_LINES_MS;
      if (deadline && Date.now() > deadline) return;
    }
    rest += chunk.slice(start);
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
    const paused = pause();
    if (paused) await paused;
  }
}
