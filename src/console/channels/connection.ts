import { createServer, isIPv4, type ListenOptions, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { CommandError } from "../../core/tree/errors.js";
import { Activity, outsideActivities } from "../../support/process/activity.js";
import { inTurn, pause } from "../../support/process/turns.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import type { Connection, Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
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
/** How long a peer that has gone is given to say so, by refusing a byte. */
const REFUSAL_MS = 250;
const GONE = new Error("the connection has closed");

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EACCES: "permission denied",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "no such host",
};

/** Listens. A client may close its half and still be answered. */
export function listen(
  hub: Hub,
  channel: Channel,
  where: ListenOptions,
  accept: (socket: Socket, origin: Origin) => void,
): Promise<Listener> {
  const settings = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
  const server = createServer(settings, (socket) => {
    if (hub.options.unref) socket.unref();
    const origin = takeOn(hub, channel, socket);
    origin.connection.activity.enter(() => accept(socket, origin));
  });
  if (hub.options.unref) server.unref();
  return listenWith(server, channel, where);
}

/** Starts a server of any kind, and keeps track of its connections. */
export function listenWith(server: Server, channel: Channel, where: ListenOptions): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.prependListener("connection", (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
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
        stop: () => void (server.listening && server.close()),
        close() {
          for (const socket of sockets) inTurn(() => hangUp(socket));
          return closed;
        },
      });
    });
  });
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
}

/** Puts a new connection on the hub's list, and keeps whatever happens on it from harming the host. */
export function takeOn(hub: Hub, channel: Channel, socket: Socket, address = socket.remoteAddress ?? "local"): Origin {
  const gone = new AbortController();
  const onStray = (error: unknown): void =>
    hub.faults.report(error, { what: `uncaught error on a ${channel} connection` });
  const connection: Connection = {
    channel,
    address,
    since: Date.now(),
    activity: outsideActivities(() => new Activity(onStray)),
    sessions: 0,
    isOpen: () => socket.writable,
    // A session closes its own connection, when it has said why.
    revoke: () => void (connection.sessions || hangUp(socket)),
  };
  hub.connections.add(connection);
  // An error is followed by "close", which is all that matters here.
  socket.on("error", ignore).on("close", () => {
    hub.connections.delete(connection);
    inTurn(() => gone.abort(GONE));
  });

  // All the work of a connection starts from one of its events, whichever library listens for them.
  const emit = socket.emit.bind(socket) as (...args: unknown[]) => boolean;
  socket.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    const paused = event === "data" ? pause() : undefined;
    if (paused) {
      socket.pause().unshift(args[0] as Buffer);
      void paused.then(() => socket.resume());
    } else connection.activity.enter(() => emit(event, ...args));
    return true;
  };
  return { channel, address, signal: gone.signal, connection };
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
  inTurn(() => {
    if (terminal.mode === "editor" || socket.destroyed) return void socket.destroy();
    const probe = (): unknown => socket.writable && !socket.writableLength && socket.write("\0");
    terminal.end(async () => {
      // The first byte is refused by a peer that has gone, and the second then fails.
      probe();
      await sleep(REFUSAL_MS);
      probe();
      await new Promise(setImmediate);
      return !socket.destroyed;
    });
    const probing = setInterval(probe, PROBE_MS).unref();
    socket.once("close", () => clearInterval(probing));
  });
}

function ignore(): void {}
