import type { Readable, Writable } from "node:stream";
import type { JSONRPCMessage, Transport } from "@modelcontextprotocol/server";
import type { Sdk } from "./protocol.js";

const NEWLINE = 10;

export interface PipeEvents {
  /** Sees each message before the SDK does. True means that it has been dealt with. */
  takes(message: JSONRPCMessage): boolean;
  onUnreadable(): void;
  /** Nothing more can be read. */
  onFault(error: Error): void;
}

/**
 * The stdio transport. That of the SDK's version 2 would drop the calls under way when stdin ends, and say nothing of
 * a line that is not JSON.
 */
export class Pipe implements Transport {
  onmessage?: Transport["onmessage"];
  onclose?: () => void;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
    private readonly reader: ReturnType<Sdk["createReader"]>,
    private readonly events: PipeEvents,
  ) {}

  async start(): Promise<void> {}

  /** Begins to read, once the SDK's adapter is connected. */
  listen(): void {
    this.input.on("data", this.read).on("error", this.events.onFault);
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if (this.output.writable) this.output.write(`${JSON.stringify(message)}\n`);
  }

  async close(): Promise<void> {
    this.input.off("data", this.read).pause();
    this.onclose?.();
  }

  private readonly read = (chunk: Buffer | string): void => {
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
      try {
        this.reader.append(bytes.subarray(start, end));
      } catch (error) {
        this.input.off("data", this.read);
        this.events.onFault(error as Error);
        return;
      }
      if (bytes[end - 1] === NEWLINE) this.deliver();
    }
  };

  private deliver(): void {
    let message: JSONRPCMessage | null = null;
    try {
      message = this.reader.readMessage();
    } catch {
      // It is reported below, as the lines are that the reader skips in silence.
    }
    if (!message) this.events.onUnreadable();
    else if (!this.events.takes(message)) this.onmessage?.(message);
  }
}
