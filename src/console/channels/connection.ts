import { createServer, type ListenOptions, type Server, type Socket } from "node:net";
import { CommandError } from "../../core/tree/errors.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import type { Origin } from "../daemon/access.js";
import type { Channel } from "../daemon/options.js";

/** A channel that is listening. */
export interface Listener {
  readonly port?: number | undefined;
  /** Accepts no more connections. */
  stop(): void;
  /** Resolves when the connections that are left have closed, or have been cut. */
  close(): Promise<void>;
}

/** How long a peer has to read its last output before it is cut off. */
const LINGER_MS = 2000;
const PROBE_MS = 1000;
const GONE = new Error("the connection has closed");

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EACCES: "permission denied",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "no such host",
};

/** Listens, and keeps track of the connections. A client may close its half and still be answered. */
export function listen(
  channel: Channel,
  where: ListenOptions,
  accept: (socket: Socket, origin: Origin) => void,
): Promise<Listener> {
  const sockets = new Set<Socket>();
  const settings = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
  const server: Server = createServer(settings, (socket) => {
    const gone = new AbortController();
    sockets.add(socket);
    // An error is followed by "close", which is all that matters here.
    socket.on("error", ignore).on("close", () => {
      sockets.delete(socket);
      gone.abort(GONE);
    });
    accept(socket, { channel, address: socket.remoteAddress ?? "local", signal: gone.signal });
  });
  const closed = new Promise<void>((resolve) => server.once("close", resolve));

  return new Promise((resolve, reject) => {
    // After this has settled, an error is one connection that could not be accepted.
    server.on("error", (cause: NodeJS.ErrnoException) => {
      const message = `cannot listen for ${channel} on ${where.path ?? `${where.host}:${where.port}`}: ${REASONS[cause.code ?? ""] ?? cause.message}`;
      reject(new CommandError(`${message} (${cause.code})`, { code: "cannot-listen", cause }));
    });
    server.listen({ ...where, exclusive: true }, () => {
      const address = server.address();
      resolve({
        port: typeof address === "object" ? address?.port : undefined,
        stop: () => void server.close(),
        close() {
          for (const socket of sockets) hangUp(socket);
          return closed;
        },
      });
    });
  });
}

/** Closes once the last output has gone, or has had its time. */
export function hangUp(socket: Socket, lastWords = ""): void {
  if (socket.destroyed || socket.writableEnded) return;
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.once("close", () => clearTimeout(timer));
  // Closing with input unread would reset the connection, and the peer would lose the last words.
  socket.end(lastWords).resume();
}

/**
 * Handles the end of a peer's input. A person's client has gone. A script's may be waiting for its answers, and only
 * writing to it tells whether it has gone too; NUL is the byte that means nothing.
 */
export function onHalfClose(socket: Socket, terminal: Terminal): void {
  if (terminal.mode === "editor") return void socket.destroy();
  terminal.end();
  const probe = setInterval(() => socket.writable && !socket.writableLength && socket.write("\0"), PROBE_MS);
  socket.once("close", () => clearInterval(probe));
}

function ignore(): void {}
