import { isUtf8 } from "node:buffer";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { CommandError } from "../../../core/tree/errors.js";
import { decodeText } from "../../../support/text/decode.js";
import { toJson } from "../../../support/text/json.js";

/** A request that is not served, with the status that says why. */
export class Refusal extends CommandError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message, { code });
  }

  get body(): string {
    return `${toJson({ error: { code: this.code, message: this.message } })}\n`;
  }
}

/** The server has no room for a session or a login. */
export function busy(reason: string): Refusal {
  return new Refusal(503, "busy", reason, { "retry-after": "1" });
}

export const JSON_HEADERS = {
  "content-type": "application/json; charset=utf-8",
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
} as const;

export function sendJson(response: ServerResponse, status: number, text: string, headers?: OutgoingHttpHeaders): void {
  response.writeHead(status, { ...JSON_HEADERS, "content-length": Buffer.byteLength(text), ...headers }).end(text);
}

/** Throws unless the request has one of these methods. */
export function allowOnly({ method = "" }: IncomingMessage, ...methods: string[]): void {
  if (methods.includes(method)) return;
  const allow = methods.join(", ");
  throw new Refusal(405, "wrong-method", `this path takes ${allow}, not ${method}`, { allow });
}

/** A request's body. Another site's page cannot send one of this type without asking first. */
export async function readJson(request: IncomingMessage & { body?: unknown }, limit: number): Promise<unknown> {
  const { "content-type": type = "", "content-encoding": encoding = "identity" } = request.headers;
  if (!/^application\/json\s*(;|$)/i.test(type))
    throw new Refusal(415, "not-json", "the body must be JSON. Send the header Content-Type: application/json");
  if (encoding !== "identity") throw new Refusal(415, "not-json", "the body must not be compressed");
  if (Number(request.headers["content-length"]) > limit) throw tooLarge(limit);
  // Middleware that comes before the console, such as express.json(), has read the body and left it here.
  const taken = request.readableEnded ? (request.body ?? "") : await readBody(request, limit);
  const isText = typeof taken === "string" || taken instanceof Buffer;
  if (request.body !== undefined && Buffer.byteLength(isText ? taken : JSON.stringify(taken)) > limit)
    throw tooLarge(limit);
  try {
    return isText ? JSON.parse(textOf(taken)) : taken;
  } catch (error) {
    throw new Refusal(400, "bad-json", `the body is not valid JSON: ${(error as Error).message}`);
  }
}

/** What is left of a body that is too large is read and dropped, so that its sender gets to read the refusal. */
function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onClose = (): void => {
      if (!request.readableEnded) reject(new Refusal(400, "input-cut", "the connection closed before the body ended"));
    };
    if (request.destroyed) return onClose();
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) chunks.push(chunk);
      else if (size - chunk.length <= limit) reject(tooLarge(limit));
    });
    request.on("end", () => resolve(Buffer.concat(chunks))).on("close", onClose);
  });
}

/** A body may be a file as someone saved it, with a byte-order mark or in UTF-16. */
function textOf(body: string | Buffer): string {
  if (typeof body === "string") return body;
  const isPlain = body[0] === "{".charCodeAt(0) && body[1] !== 0 && isUtf8(body);
  return isPlain ? body.toString() : decodeText(body);
}

function tooLarge(limit: number): Refusal {
  return new Refusal(413, "too-large", `the body is too large: the limit is ${limit} bytes`);
}
