import type {
  CallToolResult,
  InputRequiredResult,
  JSONRPCMessage,
  Tool,
  Transport,
} from "@modelcontextprotocol/server";
import type { Update } from "./progress.js";

// The protocol has two eras. An older client (2025-11-25 and before) opens with `initialize`, and takes requests from
// the server. A current one (2026-07-28) describes itself in each request, and answers a question by repeating the call.

export type Id = string | number;

/** What the client's forms can hold. A `plain` one, of the revision 2025-06-18, has no lists. */
export type Forms = "plain" | "rich";

export interface CallParams {
  readonly name: string;
  readonly arguments?: Readonly<Record<string, unknown>> | undefined;
}

/** One `tools/call` request, from its arrival to its response. */
export interface Exchange {
  readonly id: Id;
  readonly signal: AbortSignal;
  /** Undefined unless the client asked for progress. */
  readonly progress: ((update: Update) => Promise<void>) | undefined;
  log(level: "debug" | "info" | "warning" | "error", data: string, logger: string): Promise<void>;
  /** Undefined if the client cannot show one. */
  readonly forms?: Forms | undefined;
  /** Present for an older client. It resolves to undefined once `signal` has aborted. */
  readonly request?: (method: string, params: object, signal: AbortSignal) => Promise<unknown>;
  /** Present when a current client repeats a call, with its replies by the key of their question. */
  readonly retry?: { readonly state: unknown; readonly replies: Readonly<Record<string, unknown>> } | undefined;
}

/** What a server says and does, whichever SDK carries it. */
export interface Service {
  readonly name: string;
  readonly version: string;
  readonly instructions: string;
  readonly hasLogging: boolean;
  list(): Tool[];
  call(params: CallParams, exchange: Exchange): Promise<CallToolResult | InputRequiredResult>;
}

export interface Connection {
  /** Aborts the requests under way. */
  close(): Promise<void>;
}

export interface HttpTransport extends Transport {
  handleRequest(request: Request, options: { parsedBody: unknown }): Promise<Response>;
}

/** What differs between the two versions of the SDK. */
export interface Sdk {
  /** The older revisions that it speaks, latest first. */
  readonly revisions: readonly string[];
  /** Its framing of a stream into messages. */
  createReader(): { append(chunk: Buffer): void; readMessage(): JSONRPCMessage | null };
  /** Serves a client of any era that it knows, on a transport that lasts. */
  serve(service: Service, transport: Transport, onError: (error: Error) => void): Promise<Connection>;
  /** Serves an older client. */
  connect(service: Service, transport: Transport): Promise<Connection>;
  /** A transport for one HTTP request of an older client. */
  createHttpTransport(): HttpTransport;
  /** Answers an HTTP request, if it is a current client's and the SDK knows that era. */
  answerCurrent?(service: Service, request: Request, body: unknown): Promise<Response | undefined>;
}

/** Thrown by a handler, it is the JSON-RPC error -32602. The SDKs' own classes would put the code in the message. */
export function invalidParams(message: string): Error {
  return Object.assign(new Error(message), { code: -32602 });
}

/** For a notification, which can fail only once the connection has closed. That ends the call anyway. */
export function unheard(): void {}
