// The two forms of the answer to POST /run.

import { isUtf8 } from "node:buffer";
import type { ServerResponse } from "node:http";
import { errorData } from "../../../core/run/report.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { Outcome } from "../../../core/tree/plugin.js";
import { pause } from "../../../support/process/turns.js";
import { drained } from "../../../support/text/drained.js";
import { toJson } from "../../../support/text/json.js";
import { isLarge, jsonPieces } from "../../../support/text/pieces.js";
import type { Send } from "../../daemon/batch.js";
import type { Operator } from "../../daemon/operator.js";
import type { Arrival } from "./arrival.js";
import { JSON_HEADERS, sendJson } from "./http.js";
import { HEARTBEAT_MS } from "./messages.js";

const EVENTS = "application/x-ndjson";
const WRITE_SIZE = 16 * 1024;

export interface Answer {
  readonly send: Send;
  /** Adds a notice to stderr. */
  say(text: string): void;
  end(outcome: Outcome): Promise<void>;
}

export function answerFor({ request, response }: Arrival, operator: Operator): Answer {
  return (request.headers.accept?.includes(EVENTS) ? asEvents : asObject)(response, operator);
}

/** One object, when the command has ended. Its output waits here until then, within the limit on output. */
function asObject(response: ServerResponse, operator: Operator): Answer {
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const limit = operator.hub.limits.output;
  let size = 0;
  let excess: CommandError | undefined;
  const send: Send = (stream, bytes) => {
    size += bytes.length;
    if (size <= limit) output[stream].push(Buffer.from(bytes));
    else if (!excess) {
      const message = `stopped: the output is over the limit of ${limit} bytes. To stream it, send Accept: ${EVENTS}`;
      excess = new CommandError(message, { code: "output-limit" });
      operator.running?.abort(excess);
    }
    return undefined;
  };
  return {
    send,
    say: (text) => void send("stderr", Buffer.from(text)),
    async end(outcome) {
      const [stdout, stderr] = [Buffer.concat(output.stdout), Buffer.concat(output.stderr)];
      const printed = { ...textField("stdout", stdout), ...textField("stderr", stderr) };
      await finish(response, operator, printed, excess ? { code: 1, error: excess } : outcome);
    },
  };
}

/** A line for each write, no faster than the client reads, and a last one that says how the command ended. */
function asEvents(response: ServerResponse, operator: Operator): Answer {
  // Without these, nginx and compressing middleware would hold the lines back.
  const unbuffered = { "x-accel-buffering": "no", "cache-control": "no-store, no-transform" };
  response.writeHead(200, { ...JSON_HEADERS, "content-type": EVENTS, ...unbuffered }).flushHeaders();
  const emit = (event: object): boolean => response.write(`${toJson(event)}\n`);
  const heartbeat = setInterval(() => response.writableNeedDrain || emit({ event: "waiting" }), HEARTBEAT_MS).unref();
  operator.defer(() => clearInterval(heartbeat));
  const held = { stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };
  let isEnding = false;
  return {
    send(stream, bytes) {
      const all = held[stream].length ? Buffer.concat([held[stream], bytes]) : bytes;
      const whole = all.subarray(0, all.length - unfinishedLength(all));
      held[stream] = Buffer.from(all.subarray(whole.length));
      if (!whole.length || emit({ event: stream, ...textField(stream, whole) })) return undefined;
      return drained(response as never, operator.ending.signal);
    },
    say: (stderr) => void (isEnding || response.writableNeedDrain || emit({ event: "stderr", stderr })),
    end(outcome) {
      isEnding = true;
      clearInterval(heartbeat);
      for (const [stream, rest] of Object.entries(held))
        if (rest.length) emit({ event: stream, ...textField(stream, rest) });
      return finish(response, operator, { event: "exit" }, outcome);
    },
  };
}

/** Bytes that are not text would be lost in a string, so they come as Base64, under a name of their own. */
function textField(name: string, bytes: Buffer): object {
  return isUtf8(bytes) ? { [name]: bytes.toString() } : { [`${name}Base64`]: bytes.toString("base64") };
}

/** How many bytes at the end begin a character that the next write may finish. */
function unfinishedLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const leadingOnes = Math.clz32(~((bytes.at(-back) as number) << 24));
    if (leadingOnes !== 1) return leadingOnes > back ? back : 0;
  }
  return 0;
}

/** Writes the object that ends an answer. A large one goes in pieces, no faster than it is read. */
async function finish(response: ServerResponse, operator: Operator, fields: object, outcome: Outcome): Promise<void> {
  const { signal } = operator.ending;
  const pieces = await piecesOf(fields, outcome, operator.hub.limits.output).catch((cause) => {
    const error = new CommandError("the command ran, but its result cannot be sent as JSON", {
      code: "bad-result",
      cause,
    });
    return piecesOf(fields, { code: 1, error }, 0);
  });
  if (pieces.length === 1 && !response.headersSent) return sendJson(response, 200, `${pieces[0]}\n`);
  if (!response.headersSent) response.writeHead(200, JSON_HEADERS);
  for (const piece of pieces) {
    if (signal.aborted && pieces.length > 1 && response.writableNeedDrain) return;
    operator.behindSince = Date.now();
    await (response.write(piece) ? pause() : drained(response as never, signal));
  }
  response.end("\n");
}

/** All of the JSON is made before any is sent, since a value may turn out to have none. */
async function piecesOf(fields: object, { code, value, error }: Outcome, limit: number): Promise<string[]> {
  const failure = code ? errorData(error ?? "a command left an error uncaught") : undefined;
  const answer = { code, value: isData(value) ? value : undefined, ...fields, error: failure };
  if (!isLarge(answer)) return [toJson(answer)];
  const pieces = [""];
  let size = 0;
  for (const piece of jsonPieces(answer)) {
    size += piece.length;
    if (answer.value !== undefined && size > limit) throw new Error(`the answer is over the limit of ${limit} bytes`);
    if ((pieces.at(-1) as string).length < WRITE_SIZE) pieces[pieces.length - 1] += piece;
    else pieces.push(piece);
    const paused = pause();
    if (paused) await paused;
  }
  return pieces;
}

/** Writing the output has used up a stream or a generator, and bytes are in stdout already. */
function isData(value: unknown): boolean {
  if (typeof value !== "object" || !value) return true;
  const isIterator = Symbol.iterator in value && "next" in value;
  return !(isIterator || Symbol.asyncIterator in value || value instanceof Uint8Array);
}
