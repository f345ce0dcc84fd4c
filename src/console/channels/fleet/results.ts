import type { Writable } from "node:stream";
import type { Results } from "../../../core/run/caller.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { Outcome } from "../../../core/tree/plugin.js";
import { pause } from "../../../support/process/turns.js";
import { drained } from "../../../support/text/drained.js";
import { isIterable } from "../../../support/text/json.js";
import { jsonPieces } from "../../../support/text/pieces.js";
import type { Send } from "../../daemon/batch.js";
import type { Operator } from "../../daemon/operator.js";
import { writeFrame } from "../frames.js";

const WRITE_SIZE = 16 * 1024;

/** Sends a command's result as data: a line of JSON for each item of a list or a stream, or for a single value. */
export class ResultSender implements Results {
  readonly isRelayed = true;
  private isStream = false;
  private whole: unknown;

  constructor(
    private readonly operator: Operator,
    private readonly link: Writable,
    private readonly send: Send,
  ) {}

  beginStream(): void {
    this.isStream = true;
    writeFrame(this.link, "stream");
  }

  add(value: unknown): Promise<void> | undefined {
    if (this.isStream) return this.write(value, [value]);
    this.whole = value;
    return undefined;
  }

  /** Sends a result that is no stream, after all that the command has printed. */
  async finish(outcome: Outcome): Promise<Outcome> {
    const { whole } = this;
    const isList = isIterable(whole) && !(whole instanceof Map) && !("toJSON" in whole);
    try {
      if (whole !== undefined) await this.write(whole, isList ? whole : [whole]);
      return outcome;
    } catch (cause) {
      const message = "the command ran, but its result cannot be sent as JSON";
      return { code: 1, error: new CommandError(message, { code: "bad-result", cause }) };
    }
  }

  private async write(value: unknown, items: Iterable<unknown>): Promise<void> {
    if (value instanceof Uint8Array) return this.wait(this.send("stdout", Buffer.from(value)));
    const { signal } = this.operator.ending;
    let held = "";
    const flush = (): Promise<void> | undefined => {
      const isFlowing = writeFrame(this.link, "items", Buffer.from(held));
      held = "";
      return isFlowing ? pause() : this.wait(drained(this.link, signal));
    };
    for (const item of items) {
      for (const piece of jsonPieces(item)) {
        held += piece;
        if (held.length < WRITE_SIZE) continue;
        await flush();
        if (signal.aborted) return;
      }
      held += "\n";
    }
    return flush();
  }

  /** A wait for the reader counts as idle time. */
  private async wait(behind: Promise<void> | undefined): Promise<void> {
    this.operator.behindSince = Date.now();
    await behind;
    this.operator.behindSince = undefined;
  }
}
