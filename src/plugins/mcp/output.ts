import { isUtf8 } from "node:buffer";
import type { Writable } from "node:stream";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import type { Results } from "../../core/run/caller.js";
import { errorData } from "../../core/run/report.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Outcome } from "../../core/tree/plugin.js";
import { Capture } from "../../support/text/capture.js";
import { toJson } from "../../support/text/json.js";

type Content = CallToolResult["content"];

// An error may quote a whole response, and the SDK's client drops a connection that brings it over 10 MiB at once.
const LONGEST_MESSAGE = 65_536;
// Control codes that text does not hold. In JSON each would take six bytes.
const BINARY = /[\x00-\x08\x0e-\x1a\x1c-\x1f]/;

/** Gathers what one call returns and prints, within a limit, and makes the tool's result of it. */
export class CallOutput implements Results {
  readonly stdout: Writable = new Capture((chunk) => this.print("stdout", chunk));
  readonly stderr: Writable = new Capture((chunk) => this.print("stderr", chunk));
  private readonly printed = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  private printedSize = 0;
  /** The result, or each item of a streamed one, as JSON. */
  private readonly items: string[] = [];
  private readonly bytes: Buffer[] = [];
  private resultSize = 0;
  /** Whether the handler returned a stream. */
  private streams = false;

  constructor(private readonly limit: number) {}

  beginStream(): void {
    this.streams = true;
  }

  /** Takes the result, or an item of it. It is copied at once, since a stream may reuse one object. */
  add(value: unknown): void {
    const data = value instanceof Uint8Array ? value : toJson(value);
    this.resultSize += Buffer.byteLength(data) + (typeof data === "string" && this.streams ? 1 : 0);
    if (this.resultSize > this.limit) {
      const message = `the command ran, but its result is over the limit of ${this.limit} bytes. Ask for less`;
      throw new CommandError(message, { code: "too-large" });
    }
    if (typeof data === "string") this.items.push(data);
    else this.bytes.push(Buffer.from(data));
  }

  /** Whether this much more can be printed within the limit. */
  hasRoomFor(line: string): boolean {
    return this.printedSize + Buffer.byteLength(line) <= this.limit;
  }

  result(outcome: Outcome): CallToolResult {
    const value = this.value();
    const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
    const content = [...this.valueContent(value), ...this.printedContent()];
    const wrapped = value === undefined ? undefined : { result: value };
    if (outcome.code === 0) {
      return { content, structuredContent: isRecord ? (value as Record<string, unknown>) : wrapped };
    }
    const data = errorData(outcome.error);
    const silent = data.code === "interrupted" ? "cancelled" : `failed with exit code ${outcome.code}`;
    const error = { ...data, message: shortened(data.message) || silent, exitCode: outcome.code };
    return { isError: true, content: [text(error.message), ...content], structuredContent: { error, ...wrapped } };
  }

  private value(): unknown {
    if (this.streams && (this.items.length || !this.bytes.length)) return JSON.parse(`[${this.items.join(",")}]`);
    return this.items[0] === undefined ? undefined : JSON.parse(this.items[0]);
  }

  private valueContent(value: unknown): Content {
    const content: Content = value === undefined ? [] : [text(typeof value === "string" ? value : toJson(value))];
    const bytes = Buffer.concat(this.bytes);
    if (!bytes.length) return content;
    if (isUtf8(bytes) && !BINARY.test(bytes.toString())) return [...content, text(bytes.toString())];
    const resource = { uri: "bosun:result", mimeType: "application/octet-stream", blob: bytes.toString("base64") };
    return [...content, { type: "resource", resource }];
  }

  private printedContent(): Content {
    const texts = Object.values(this.printed).map((chunks) => Buffer.concat(chunks).toString().replace(/\n$/, ""));
    const lost = this.printedSize - this.limit;
    if (lost > 0) texts.push(`(${lost} more bytes were printed, over the limit of ${this.limit})`);
    return texts.filter(Boolean).map(text);
  }

  private print(name: "stdout" | "stderr", chunk: Buffer): void {
    const room = this.limit - this.printedSize;
    if (room > 0) this.printed[name].push(Buffer.from(chunk.subarray(0, room)));
    this.printedSize += chunk.length;
  }
}

function shortened(message: string): string {
  const lost = message.length - LONGEST_MESSAGE;
  return lost > 0 ? `${message.slice(0, LONGEST_MESSAGE)}... (${lost} more characters)` : message;
}

function text(value: string): Content[number] {
  return { type: "text", text: value };
}
