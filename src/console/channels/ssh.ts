import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import { join } from "node:path";
import type * as Ssh from "ssh2";
import { importPeer } from "../../core/run/peer.js";
import { CommandError } from "../../core/tree/errors.js";
import { readIfPresent, withLock, writePrivate } from "../../support/store/files.js";
import { stateFolder } from "../../support/store/folders.js";
import { decodeText } from "../../support/text/decode.js";
import { type Identity, MOST_FAILURES, type Origin } from "../daemon/access.js";
import type { Hub } from "../daemon/hub.js";
import type { SshOptions } from "../daemon/options.js";
import { hangUp, type Listener, listen } from "./connection.js";
import { acceptSession } from "./ssh-session.js";

// From ESM, only the default import has these.
type Library = Pick<typeof Ssh, "Server" | "utils">;

/** An agent offers every key that it holds, so keys that are not known count apart from wrong passwords. */
const MOST_REQUESTS = 20;
const MOST_CHANNELS = 16;

export async function listenSsh(hub: Hub, { port, host = "127.0.0.1", hostKey }: SshOptions): Promise<Listener> {
  const library = (await importPeer("ssh2", "SSH", () => import("ssh2"))).default;
  const key = await loadHostKey(library, hostKey ?? join(stateFolder(hub.app.name, process.env), "ssh_host_key"));
  const arrivals = new Map<string, (client: Ssh.Connection) => void>();
  // ssh2 has no limit on time or attempts, so the listening is done here and each socket is handed over.
  const server = new library.Server({ hostKeys: [key], ident: "bosun" }, (client, { ip, port }) => {
    client.on("error", () => client.end());
    arrivals.get(`${ip} ${port}`)?.(client);
  });

  return listen("ssh", { port, host }, (socket, origin) => {
    const endLogin = hub.beginLogin(origin, () => socket.destroy());
    // A client shows the lines that come before a server's version only when it is verbose, but they are all there is.
    if (typeof endLogin === "string") return hangUp(socket, `${endLogin}\r\n`);
    const name = `${socket.remoteAddress} ${socket.remotePort}`;
    arrivals.set(name, (client) => accept({ hub, library, client, socket, origin, endLogin }));
    socket.on("end", () => socket.destroy()).on("close", () => arrivals.delete(name));
    server.injectSocket(socket);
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
  let channels = 0;
  let offeredKey: string | undefined;
  // Each channel listens for the end of the connection, and again while it checks a password.
  setMaxListeners(2 * MOST_CHANNELS + 2, origin.signal);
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
    } else if (request.method === "publickey") offeredKey = request.username;
    if (failures >= MOST_FAILURES || requests >= MOST_REQUESTS) disconnect();
    else request.reject(["publickey", "password"]);
  });
  socket.on(
    "close",
    () => offeredKey !== undefined && !identity && !failures && hub.recordFailedLogin(offeredKey, origin),
  );

  // The connection counts as waiting until it has a session, and may not linger for long after its last.
  let started = 0;
  let lingering: NodeJS.Timeout | undefined;
  socket.on("close", () => clearTimeout(lingering));
  client.on("session", (acceptChannel, rejectChannel) => {
    if (!identity || channels >= MOST_CHANNELS) return rejectChannel();
    channels++;
    const session = acceptChannel();
    let isStarted = false;
    session.once("close", () => {
      channels--;
      if (isStarted && !--started && !origin.signal.aborted)
        lingering = setTimeout(disconnect, hub.limits.loginTime).unref();
    });
    acceptSession(hub, session, origin, identity, () => {
      isStarted = true;
      started++;
      clearTimeout(lingering);
      endLogin();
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

async function loadHostKey({ utils }: Library, path: string): Promise<string> {
  const create = async (): Promise<Buffer> => {
    // About one key in 256 comes out in a form that ssh2 cannot read back.
    for (let attempt = 0; attempt < 20; attempt++) {
      const key = utils.generateKeyPairSync("ed25519").private;
      if (utils.parseKey(key) instanceof Error) continue;
      await writePrivate(path, key);
      return Buffer.from(key);
    }
    throw new Error("could not make an SSH host key");
  };
  const bytes =
    (await readIfPresent(path)) ?? (await withLock(path, async () => (await readIfPresent(path)) ?? create()));
  try {
    const text = decodeText(bytes)
      .split(/\s*[\r\n]\s*/)
      .join("\n")
      .trim();
    if (!text) throw new Error("it is empty. Remove it, and a new key is made");
    const key = utils.parseKey(text);
    if (key instanceof Error) throw key;
    if (!key?.isPrivateKey()) throw new Error("it is not a private key");
    return text;
  } catch (cause) {
    throw new CommandError(`${path} cannot be the SSH host key: ${(cause as Error).message}`, {
      code: "bad-host-key",
      cause,
    });
  }
}
