// A local socket is known by a path on every system. On Windows it is a named pipe, whose name any user can take and
// whose owner Node cannot ask. So there the name is random, and is kept in a file at the path. A client believes that
// file only while the server is alive, since anyone could have noted the name and taken it afterwards.

import type { IpcNetConnectOpts, Socket } from "node:net";
import { holdFile, isHeld } from "./held-file.js";

const fs = process.getBuiltinModule("node:fs");

const IS_WINDOWS = process.platform === "win32";
const PREFIX = "\\\\.\\pipe\\bosun-";

/** Where a server is to listen. */
export interface Address {
  readonly address: string;
  /** Call it before the server closes. */
  release(): void;
}

/** Whether a path is itself the name of a Windows pipe. Such a name is used as it is, and nothing vouches for it. */
export function isPipeName(path: string): boolean {
  return IS_WINDOWS && /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(path);
}

/** The address to listen at, so that `connectLocal` finds it by this path. */
export function takeAddress(path: string): Address {
  if (!IS_WINDOWS || isPipeName(path)) return { address: path, release() {} };
  const id = process.getBuiltinModule("node:crypto").randomUUID();
  const letGo = holdFile(`${path}.${id}`);
  const release = (): void => {
    letGo();
    if (idAt(path) === id) fs.rmSync(path, { force: true });
  };
  fs.writeFileSync(path, PREFIX + id);
  return { address: PREFIX + id, release };
}

/** As `net.connect`. Where a server has died the error is ECONNREFUSED, and where there was none ENOENT. */
export function connectLocal(options: IpcNetConnectOpts): Socket {
  const net = process.getBuiltinModule("node:net");
  const { path } = options;
  if (!IS_WINDOWS || isPipeName(path)) return net.connect(options);

  const id = idAt(path);
  const isServed = (): boolean => id !== undefined && isHeld(`${path}.${id}`);
  const refuse = (socket: Socket): Socket => {
    const code = id === undefined ? "ENOENT" : "ECONNREFUSED";
    return socket.destroy(Object.assign(new Error(`connect ${code} ${path}`), { code }));
  };
  if (!isServed()) return refuse(new net.Socket());
  // The server may have died in between.
  const socket: Socket = net.connect({ ...options, path: PREFIX + id }, () => isServed() || refuse(socket));
  return socket;
}

/** Whether the file at a path is a socket, or stands for one. */
export function isSocketFile(path: string): boolean {
  return IS_WINDOWS ? idAt(path) !== undefined : fs.statSync(path, { throwIfNoEntry: false })?.isSocket() === true;
}

function idAt(path: string): string | undefined {
  try {
    const text = fs.statSync(path).size < 100 ? fs.readFileSync(path, "utf8") : "";
    return text.startsWith(PREFIX) ? text.slice(PREFIX.length) : undefined;
  } catch {
    return undefined;
  }
}
