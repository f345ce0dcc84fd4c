import type { Server } from "node:http";
import { isIPv6 } from "node:net";
import { CommandError } from "../../../core/tree/errors.js";
import type { Limits, Web, WebOptions } from "../../daemon/options.js";
import { isLoopback, type Listener, listenWith } from "../connection.js";
import { type Site, unencrypted } from "./site.js";

/** A browser opens this many to load one page. */
const CONNECTIONS_PER_LOGIN = 6;
const CHECK_MS = 1000;

/** Opens the console's own HTTP server, and adds its address to the site. */
export async function listenWeb(web: Web, site: Site, options: WebOptions, limits: Limits): Promise<Listener> {
  const { port, host = "127.0.0.1", tls, allowPlaintextPasswords } = options;
  if (!tls && !isLoopback(host) && allowPlaintextPasswords !== true) throw unencrypted(host, "Set web.tls");
  const server = await createServer(tls, limits.loginTime);
  server.maxConnections = limits.sessions + CONNECTIONS_PER_LOGIN * limits.pendingLogins;
  server.on("request", web.handle).on("upgrade", web.upgrade);
  const listener = await listenWith(server, "web", { port, host });
  const url = `${tls ? "https" : "http"}://${isIPv6(host) ? `[${host}]` : host}:${listener.port}`;
  // An IPv6 address with a zone has no URL.
  if (URL.canParse(url)) site.add(new URL(url));
  return {
    ...listener,
    close() {
      server.closeIdleConnections();
      return listener.close();
    },
  };
}

async function createServer(tls: WebOptions["tls"], loginTime: number): Promise<Server> {
  const patience = Math.ceil(loginTime) || 1;
  const settings = {
    headersTimeout: patience,
    requestTimeout: patience,
    connectionsCheckingInterval: CHECK_MS,
    keepAlive: true,
    keepAliveInitialDelay: 60_000,
  };
  if (!tls) return (await import("node:http")).createServer(settings);
  const https = await import("node:https");
  try {
    if (!(tls.key && tls.cert) && !tls.pfx && !tls.SNICallback) throw new Error("it has no key and cert");
    return https.createServer({ ...settings, handshakeTimeout: patience, ...tls });
  } catch (cause) {
    const message = "cannot use web.tls, whose key and cert are the contents of PEM files and not their paths";
    throw new CommandError(message, { code: "bad-tls", cause });
  }
}
