import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import { hangUp } from "../connection.js";
import { JSON_HEADERS, type Refusal } from "./http.js";

export function wantsWebSocket({ headers }: IncomingMessage): boolean {
  return headers.upgrade?.toLowerCase() === "websocket";
}

/** Whether a response to an earlier request is still being written. Node has no public way to tell. */
export function isAnswering(socket: Socket & { _httpMessage?: unknown }): boolean {
  return Boolean(socket._httpMessage);
}

export function refuseUpgrade(socket: Socket, { status, body }: Refusal): void {
  const headers = Object.entries({ ...JSON_HEADERS, "content-length": Buffer.byteLength(body), connection: "close" });
  hangUp(socket, [`HTTP/1.1 ${status} Refused`, ...headers.map((pair) => pair.join(": ")), "", body].join("\r\n"));
}

/**
 * Gives a request back to its server, without its wish to upgrade. Java's client and `curl --http2` offer HTTP/2 in this
 * way, and a server that listens for upgrades no longer treats those as requests.
 */
export function declineUpgrade(request: IncomingMessage, socket: Socket & { server?: Server }, head: Buffer): void {
  const { method, url, httpVersion, headersDistinct } = request;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    ["upgrade", "connection"].includes(name) ? [] : values.map((value) => `${name}: ${value}`),
  );
  // The server hears of this connection anew, which must not happen again for each request on it.
  const start = [`${method} ${url} HTTP/${httpVersion}`, ...headers, "connection: close", "", ""].join("\r\n");
  socket.unshift(Buffer.concat([Buffer.from(start, "latin1"), head]));
  if (!socket.server?.emit((socket as TLSSocket).encrypted ? "secureConnection" : "connection", socket))
    socket.destroy();
}
