import { isUtf8 } from "node:buffer";
import type { Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import type { CallToolResult } from "@modelcontextprotocol/server";
import type { Results } from "../../core/run/caller.js";
import { type ErrorData, errorData } from "../../core/run/report.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Outcome } from "../../core/tree/plugin.js";
import { Capture } from "../../support/text/capture.js";
import { toJson } from "../../support/text/json.js";

type Content = CallToolResult["content"];

// An error may quote a whole response, and the SDK's client drops a connection that brings it over 10 MiB at once.
const LONGEST_MESSAGE = 65_536;
// Control codes that text does not hold. In JSON each would take six bytes.
const BINARY = /[\x00-\x08\x0e-\x1a\x1c-\x1f]/g;
const BLOB = "(binary data, which is in the content of this result)";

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
    const bytes = this.bytesContent();
    const printed = this.printedTexts();
    const shown = value === undefined ? [] : [text(typeof value === "string" ? value : toJson(value))];
    const content = [...shown, ...bytes, ...Object.values(printed).map(text)];
    // A client that finds structured content may show a model nothing else, so it must not leave the bytes out.
    const result = value === undefined ? bytes.map((one) => (one.type === "text" ? one.text : BLOB))[0] : value;
    const wrapped = result === undefined ? {} : { result };
    if (outcome.code !== 0) {
      const error = errorOf(outcome);
      const said = [error.message, error.hint ?? []].flat().join("\n");
      const structuredContent = withPrinted({ error, ...wrapped }, printed);
      return { isError: true, content: [text(said), ...content], structuredContent };
    }
    if (value === undefined && !Object.keys(printed).length) return { content };
    const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
    return { content, structuredContent: withPrinted(isRecord ? value : wrapped, printed) };
  }

  private value(): unknown {
    if (this.streams && (this.items.length || !this.bytes.length)) return JSON.parse(`[${this.items.join(",")}]`);
    return this.items[0] === undefined ? undefined : JSON.parse(this.items[0]);
  }

  private bytesContent(): Content {
    const bytes = Buffer.concat(this.bytes);
    if (!bytes.length) return [];
    if (isUtf8(bytes) && bytes.toString().search(BINARY) < 0) return [text(bytes.toString())];
    const resource = { uri: "bosun:result", mimeType: "application/octet-stream", blob: bytes.toString("base64") };
    return [{ type: "resource", resource }];
  }

  /** Each of `stdout`, `stderr` and `note` that is not empty. */
  private printedTexts(): Record<string, string> {
    const textOf = (chunks: Buffer[]): string => Buffer.concat(chunks).toString().replace(/\n$/, "");
    const lost = this.printedSize - this.limit;
    const note = lost > 0 ? `(${lost} more bytes were printed, over the limit of ${this.limit})` : "";
    const texts = { stdout: textOf(this.printed.stdout), stderr: textOf(this.printed.stderr), note };
    return Object.fromEntries(Object.entries(texts).filter(([, one]) => one));
  }

  private print(name: "stdout" | "stderr", chunk: Buffer): void {
    const room = this.limit - this.printedSize;
    if (room > 0) this.printed[name].push(Buffer.from(chunk.subarray(0, room)));
    this.printedSize += chunk.length;
  }
}

/** Adds what was printed to structured content, under a key that the record does not use. */
function withPrinted(record: object, printed: Record<string, string>): Record<string, unknown> {
  let key = "_printed";
  while (Object.hasOwn(record, key)) key = `_${key}`;
  // With its control codes, a second copy could take a message past the size that clients accept.
  const plain = Object.entries(printed).map(([name, one]) => [name, stripVTControlCharacters(one).replace(BINARY, "")]);
  return { ...record, ...(plain.length && { [key]: Object.fromEntries(plain) }) };
}

function errorOf({ error, code }: Outcome): ErrorData & { exitCode: number } {
  const data = errorData(error);
  const silent = data.code === "interrupted" ? "cancelled" : `failed with exit code ${code}`;
  return { ...data, message: shortened(data.message) || silent, exitCode: code };
}

function shortened(message: string): string {
  const lost = message.length - LONGEST_MESSAGE;
  return lost > 0 ? `${message.slice(0, LONGEST_MESSAGE)}... (${lost} more characters)` : message;
}

function text(value: string): Content[number] {
  return { type: "text", text: value };
}
