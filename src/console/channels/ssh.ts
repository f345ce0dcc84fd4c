import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import { join } from "node:path";
import type * as Ssh from "ssh2";
import { stateFolder } from "../../support/store/folders.js";
import { type Identity, MOST_FAILURES } from "../daemon/access.js";
import type { Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
import type { SshOptions } from "../daemon/options.js";
import { fingerprint } from "../daemon/public-keys.js";
import { hangUp, type Listener, listen } from "./connection.js";
import { loadHostKey } from "./ssh-host-key.js";
import { type Library, loadLibrary } from "./ssh-library.js";
import { acceptSession, type SshLogin } from "./ssh-session.js";

/** An agent offers every key that it holds, so keys that are not known count apart from wrong passwords. */
const MOST_REQUESTS = 20;
const MOST_CHANNELS = 16;
/** ssh2 never frees a channel that closes before it has asked for anything. */
const MOST_UNUSED_CHANNELS = 256;
/** How long the sessions of a revoked connection have to say why they end. */
const LAST_WORDS_MS = 250;

const SETTINGS = {
  ident: "bosun",
  // A client chooses from these before it logs in. The larger Diffie-Hellman groups hold the event loop for a long
  // time, and so can a packet that unpacks to a thousand times its size.
  algorithms: {
    kex: [
      "curve25519-sha256@libssh.org",
      "curve25519-sha256",
      "ecdh-sha2-nistp256",
      "ecdh-sha2-nistp384",
      "diffie-hellman-group14-sha256",
    ],
    compress: ["none"],
  },
  // A client that is suspended answers nothing. Whether its session is idle is for `idleTime` to say.
  keepaliveCountMax: Number.MAX_SAFE_INTEGER,
} as Partial<Ssh.ServerConfig>;

export async function listenSsh(hub: Hub, { port, host = "127.0.0.1", hostKey }: SshOptions): Promise<Listener> {
  const library = await loadLibrary();
  const key = await loadHostKey(library.utils, hostKey ?? join(stateFolder(hub.app.name, process.env), "ssh_host_key"));
  const arrivals = new Map<string, (client: Ssh.Connection) => void>();
  // ssh2 has no limit on time or attempts, so the listening is done here and each socket is handed over.
  const server = new library.Server({ ...SETTINGS, hostKeys: [key] }, (client, { ip, port }) => {
    client.on("error", () => client.end());
    arrivals.get(`${ip} ${port}`)?.(client);
  });

  return listen(hub, "ssh", { port, host }, (socket, origin) => {
    const endLogin = hub.beginLogin(origin, () => socket.destroy());
    // A client shows the lines that come before a server's version only when it is verbose, but they are all there is.
    if (typeof endLogin === "string") return hangUp(socket, `${endLogin}\r\n`);
    const name = `${socket.remoteAddress} ${socket.remotePort}`;
    arrivals.set(name, (client) => accept({ hub, library, client, socket, origin, endLogin }));
    socket.on("end", () => socket.destroy()).on("close", () => arrivals.delete(name));
    server.injectSocket(socket);
    // Requests alone can fill the buffer of a client that never reads.
    socket.prependListener("data", () => socket.writableLength > hub.limits.output + 1024 * 1024 && socket.destroy());
  });
}

interface Arrival {
  readonly hub: Hub;
  readonly library: Library;
  readonly client: Ssh.Connection;
  readonly socket: Socket;
  readonly origin: Origin;
  readonly endLogin: () => void;
}

function accept(arrival: Arrival): void {
  const { hub, client, socket, origin, endLogin } = arrival;
  let identity: Identity | undefined;
  let failures = 0;
  let requests = 0;
  let offer: { readonly user: string; readonly key: string } | undefined;
  // Each channel listens for the end of the connection, and again while it checks a password.
  setMaxListeners(2 * MOST_CHANNELS + 4, origin.signal);
  socket.setMaxListeners(2 * MOST_CHANNELS);
  const disconnect = (): void => {
    client.end();
    setTimeout(() => socket.destroy(), 1000).unref();
  };

  client.on("authentication", async (request) => {
    const verdict = ++requests > MOST_REQUESTS || failures >= MOST_FAILURES ? undefined : await judge(arrival, request);
    if (origin.signal.aborted) return;
    if (verdict) {
      // A key that was only offered has proved nothing yet.
      if (verdict !== "worth-signing") identity = verdict;
      return request.accept();
    }
    if (request.method === "password") {
      failures++;
      hub.recordFailedLogin(request.username, origin);
    } else if (request.method === "publickey")
      offer = { user: request.username, key: fingerprint({ bytes: request.key.data }) };
    if (failures >= MOST_FAILURES || requests >= MOST_REQUESTS) disconnect();
    else request.reject(["publickey", "password"]);
  });
  socket.on("close", () => offer && !identity && !failures && hub.recordFailedLogin(offer.user, origin, offer.key));
  client.once("ready", () => {
    endLogin();
    if (identity && hasRoom(hub, identity.name)) serveChannels(client, { hub, socket, origin, identity }, disconnect);
    else disconnect();
  });
}

/** A user's connections that have no session are limited apart, so that they keep nobody else from logging in. */
function hasRoom({ connections, limits }: Hub, name: string): boolean {
  return [...connections].filter(({ user, sessions }) => user === name && !sessions).length < limits.pendingLogins;
}

/** Serves a connection that has logged in, for as long as its account holds and it has a session or has just had one. */
function serveChannels(client: Ssh.Connection, login: SshLogin, disconnect: () => void): void {
  const { hub, origin } = login;
  const identity = login.identity as Identity;
  const counts = { open: 0, started: 0, unused: 0 };
  let timer = setTimeout(disconnect, hub.limits.loginTime).unref();
  const disconnectIn = (delay: number): void => {
    clearTimeout(timer);
    if (!origin.signal.aborted) timer = setTimeout(disconnect, delay).unref();
  };
  const revoke = (): void => {
    if (login.identity) disconnectIn(LAST_WORDS_MS);
    login.identity = undefined;
  };
  Object.assign(origin.connection, { user: identity.name, revoke });
  const stopWatching = hub.rechecker.watch(identity, (now) => {
    if (now) login.identity &&= now;
    else revoke();
  });
  origin.signal.addEventListener("abort", () => {
    clearTimeout(timer);
    stopWatching();
  });

  client.on("session", (acceptChannel, rejectChannel) => {
    if (!login.identity || counts.open >= MOST_CHANNELS) return rejectChannel();
    counts.open++;
    const session = acceptChannel();
    let isStarted = false;
    session.once("close", () => {
      counts.open--;
      if (!isStarted && ++counts.unused > MOST_UNUSED_CHANNELS) revoke();
      if (isStarted && !--counts.started && login.identity) disconnectIn(hub.limits.loginTime);
    });
    acceptSession(login, session, () => {
      isStarted = true;
      counts.started++;
      clearTimeout(timer);
    });
  });
}

async function judge(
  { hub, library, origin }: Arrival,
  request: Ssh.AuthContext,
): Promise<Identity | "worth-signing" | undefined> {
  const { access } = hub;
  if (access.isOpen) return access.trusted(request.username.slice(0, 64));
  if (request.method === "password") {
    // A request to change the password brings an object.
    return typeof request.password === "string"
      ? access.byPassword(request.username, request.password, origin)
      : undefined;
  }
  if (request.method !== "publickey") return undefined;
  const holder = await access.byKey(request.username, request.key.data);
  if (!holder) return undefined;
  if (!request.signature || !request.blob) return "worth-signing";
  // ssh2 leaves this check to the server. Both calls return their errors, which are truthy.
  const key = library.utils.parseKey(holder.line);
  return !(key instanceof Error) && key.verify(request.blob, request.signature, request.hashAlgo) === true
    ? holder.identity
    : undefined;
}
