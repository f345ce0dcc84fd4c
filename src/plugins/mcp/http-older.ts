import { randomUUID } from "node:crypto";
import type { JSONRPCMessage } from "@modelcontextprotocol/server";
import { isRecord } from "../../support/data/record.js";
import { agreedForms, Requests } from "./older.js";
import { type Forms, type Sdk, type Service, unheard } from "./protocol.js";

const SESSION = "mcp-session-id";

interface Post {
  readonly request: Request;
  readonly body: unknown;
  readonly user: string;
  /** Aborts if the client leaves. */
  readonly signal: AbortSignal;
}

/**
 * Serves older clients over HTTP. Their session lives in its id, which says what forms they have, so nothing is kept
 * between calls: a session costs no memory, and outlasts a restart. The id grants nothing, as every request logs in.
 */
export class OlderClients {
  private readonly requests = new Requests();
  /** How to cancel each call under way, by its user, session and id. */
  private readonly underWay = new Map<string, () => void>();

  async answer(sdk: Sdk, service: Service, { request, body, user, signal }: Post): Promise<Response> {
    const session = request.headers.get(SESSION) ?? "";
    const keyOf = (id: unknown): string => JSON.stringify([user, session, id]);
    const message = isRecord(body) ? body : {};
    if (message.method === "notifications/cancelled" && session && isRecord(message.params)) {
      this.underWay.get(keyOf(message.params.requestId))?.();
    }
    const isReply = "result" in message || "error" in message;
    if (isReply && this.requests.take(message as JSONRPCMessage, user)) return new Response(null, { status: 202 });

    const transport = sdk.createHttpTransport();
    const call: Service["call"] = (params, exchange) => {
      const key = keyOf(exchange.id);
      const sender = this.requests.sender(transport, exchange.id, user);
      // Closing would end the rest of a batch too.
      if (!Array.isArray(body)) this.underWay.set(key, close);
      return service
        .call(params, { ...exchange, forms: formsIn(session), request: sender })
        .finally(() => this.underWay.get(key) === close && this.underWay.delete(key));
    };
    // The level that a client sets could not be kept. What is logged is in each result all the same.
    const connection = await sdk.connect({ ...service, hasLogging: false, call }, transport);
    const close = (): void => void connection.close().catch(unheard);
    if (signal.aborted) close();
    signal.addEventListener("abort", close, { once: true });
    const response = await transport.handleRequest(request, { parsedBody: body });
    if (message.method === "initialize" && response.ok) {
      response.headers.set(SESSION, `${randomUUID()}.${agreedForms(message, sdk) ?? "none"}`);
    }
    return response;
  }
}

function formsIn(session: string): Forms | undefined {
  return (["plain", "rich"] as const).find((forms) => session.endsWith(`.${forms}`));
}
