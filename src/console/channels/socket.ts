import { chmodSync } from "node:fs";
import { lstat, rm } from "node:fs/promises";
import type { Socket } from "node:net";
import { resolve } from "node:path";
import { banner } from "../../core/help/show.js";
import { CommandError } from "../../core/tree/errors.js";
import { outsideActivities } from "../../support/process/activity.js";
import { ownerName } from "../../support/process/owner.js";
import { withLock } from "../../support/store/files.js";
import { connectLocal, isPipeName, isSocketFile, takeAddress } from "../../support/store/local-socket.js";
import { Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import type { Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
import { Operator } from "../daemon/operator.js";
import { hangUp, type Listener, listen, onHalfClose } from "./connection.js";
import { type Control, serveFrames } from "./socket-session.js";

/** A longer path would be cut short without a word. macOS has the least room. */
const LONGEST_SOCKET_PATH = 103;
const CHECK_MS = 500;

export async function listenSocket(hub: Hub, given: string, control: Control): Promise<Listener> {
  const open = async (path: string): Promise<Listener> => {
    const { address, release } = takeAddress(path);
    const listener = await listen(hub, "socket", { path: address }, (socket, origin) =>
      accept(hub, socket, origin, control),
    );
    const stop = (): void => {
      release();
      listener.stop();
    };
    return { ...listener, stop };
  };
  if (isPipeName(given)) return open(given);

  const path = resolve(given);
  if (process.platform !== "win32" && Buffer.byteLength(path) > LONGEST_SOCKET_PATH) {
    throw new CommandError(`the socket's path is longer than ${LONGEST_SOCKET_PATH} bytes: ${path}`, {
      code: "cannot-listen",
    });
  }
  return keepListening(hub, path, () =>
    withLock(path, async () => {
      await removeIfStale(path);
      const listener = await withPrivateFiles(() => open(path));
      chmodSync(path, 0o600);
      return listener;
    }),
  );
}

/** Makes the socket again whenever its file has been deleted, as the cleaners of /tmp do. Open sessions go on. */
async function keepListening(hub: Hub, path: string, bind: () => Promise<Listener>): Promise<Listener> {
  const listeners = [await bind()];
  let mending: Promise<void> | undefined;
  let hasFailed = false;
  const mend = async (): Promise<void> => {
    // Stopping unlinks the path, so it must come before the new socket is there.
    listeners.at(-1)?.stop();
    try {
      listeners.push(await bind());
      hasFailed = false;
    } catch (error) {
      if (!hasFailed) hub.faults.report(error, { what: "the socket has been deleted, and cannot be made again" });
      hasFailed = true;
    }
  };
  const check = async (): Promise<void> => {
    const isGone = await lstat(path).then(
      () => false,
      (error: NodeJS.ErrnoException) => error.code === "ENOENT",
    );
    if (isGone && !hub.closing) await mend();
    mending = undefined;
  };
  const timer = outsideActivities(() => setInterval(() => (mending ??= check()), CHECK_MS).unref());
  const stop = (): void => {
    clearInterval(timer);
    listeners.at(-1)?.stop();
  };
  return {
    stop,
    async close() {
      await mending;
      stop();
      await Promise.all(listeners.map((listener) => listener.close()));
    },
  };
}

/** A socket that no one answers on was left by a process that was killed. */
async function removeIfStale(path: string): Promise<void> {
  const found = await lstat(path).catch(() => undefined);
  if (!found) return;
  if (found.isSymbolicLink() || !isSocketFile(path))
    throw new CommandError(`${path} is in the way of the socket, and is not one`, { code: "cannot-listen" });
  const isStale = await new Promise((answer) => {
    const probe = connectLocal({ path }).on("connect", () => answer(!probe.destroy()));
    probe.on("error", (error: NodeJS.ErrnoException) =>
      answer(error.code === "ECONNREFUSED" || error.code === "ENOENT"),
    );
  });
  if (!isStale) throw new CommandError(`another process is listening on ${path}`, { code: "already-running" });
  await rm(path, { force: true });
}

/** The socket is bound within `bind`, and must not be open to others even until it can be changed. */
function withPrivateFiles<T>(bind: () => T): T {
  let mask: number;
  try {
    mask = process.umask(0o077);
  } catch {
    // A worker thread cannot set the mask.
    return bind();
  }
  try {
    return bind();
  } finally {
    process.umask(mask);
  }
}

function accept(hub: Hub, socket: Socket, origin: Origin, control: Control): void {
  const timer = setTimeout(() => socket.destroy(), hub.limits.loginTime).unref();
  const leave = (): void => void socket.end();
  socket.on("close", () => clearTimeout(timer)).on("end", leave);
  socket.write(`${banner(hub.app).replaceAll("\0", "")}\r\nPress Enter to begin.\r\n`);
  socket.once("data", (first: Buffer) => {
    clearTimeout(timer);
    socket.off("end", leave);
    const identity = hub.access.trusted(ownerName());
    if (first[0] === 0) return serveFrames({ hub, socket, origin, identity, control }, first.subarray(1));

    // Any other client, such as nc or socat, gets a session of plain lines.
    const refusal = hub.refusal(origin);
    if (refusal) return hangUp(socket, `% ${refusal}\r\n`);
    const terminal = new Terminal(new Wire(socket, true), "line");
    const close = (): void => {
      terminal.wire.flush();
      hangUp(socket);
    };
    const operator = new Operator(
      hub,
      { ...origin, terminal, say: (text) => terminal.write(text), hangUp: close },
      identity,
    );
    const receive = (bytes: Buffer): void => operator.receive(bytes);
    socket.on("data", receive).on("end", () => onHalfClose(socket, terminal));
    receive(first);
    operator.serve(() => operator.converse(false));
  });
}
