import { randomUUID } from "node:crypto";
import type { JSONRPCMessage, Transport } from "@modelcontextprotocol/server";
import { CommandError } from "../../core/tree/errors.js";
import { type Exchange, type Forms, type Id, type Sdk, unheard } from "./protocol.js";
import { hasForms } from "./questions.js";

const FIRST_WITH_FORMS = "2025-06-18";

/** The forms of the client that sent this `initialize`, in the revision that the SDK agrees on with it. */
export function agreedForms({ params }: { params?: Record<string, unknown> }, { revisions }: Sdk): Forms | undefined {
  const revision = revisions.find((one) => one === params?.protocolVersion) ?? (revisions[0] as string);
  if (revision < FIRST_WITH_FORMS || !hasForms(params?.capabilities)) return undefined;
  return revision === FIRST_WITH_FORMS ? "plain" : "rich";
}

/**
 * The server's requests to older clients. They do not go through the SDK, which numbers them from 0 for each connection:
 * over HTTP a reply comes on another connection, and clients on its version 1 ignore the withdrawal of request 0.
 */
export class Requests {
  private readonly waiting = new Map<unknown, { owner: string; settle(reply: JSONRPCMessage): void }>();

  /** Sends requests that belong to a client's call, and that only `owner` may reply to. */
  sender(transport: Transport, relatedRequestId: Id, owner: string): NonNullable<Exchange["request"]> {
    const send = (message: object): void =>
      void transport.send({ jsonrpc: "2.0", ...message } as JSONRPCMessage, { relatedRequestId }).catch(unheard);
    return (method, params, signal) =>
      new Promise((resolve, reject) => {
        if (signal.aborted) return resolve(undefined);
        const id = randomUUID();
        const withdraw = (): void => {
          this.waiting.delete(id);
          send({ method: "notifications/cancelled", params: { requestId: id } });
          resolve(undefined);
        };
        const settle = (reply: JSONRPCMessage): void => {
          this.waiting.delete(id);
          signal.removeEventListener("abort", withdraw);
          if ("result" in reply) resolve(reply.result);
          else reject(refusalIn(reply));
        };
        signal.addEventListener("abort", withdraw, { once: true });
        this.waiting.set(id, { owner, settle });
        send({ id, method, params });
      });
  }

  /** Takes a message if it is a reply. One that comes too late, or from someone else, is dropped. */
  take(message: JSONRPCMessage, owner: string): boolean {
    if ("method" in message) return false;
    const request = this.waiting.get(message.id);
    if (request?.owner === owner) request.settle(message);
    return true;
  }
}

function refusalIn(reply: JSONRPCMessage): CommandError {
  const why = ("error" in reply && reply.error?.message) || "it gave no reason";
  return new CommandError(`the client could not ask its user: ${why}`, { code: "no-terminal" });
}
