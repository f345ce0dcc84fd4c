// How `bosun ps` finds consoles: each leaves an entry in a folder that only its user can open. This file loads before a
// program's first line, so it imports nothing.

const fs = process.getBuiltinModule("node:fs");
const { join } = process.getBuiltinModule("node:path");

/** A console, as its process has announced it. */
export interface Entry {
  readonly version: 1;
  readonly pid: number;
  readonly name: string;
  /** When the process started. */
  readonly since: string;
  readonly socket: string;
}

/** Gives this process's folder, made if need be, or throws. It is another once the process has changed its user. */
export type Registry = () => string;

const CHECK_MS = 1000;
/** A socket's path is cut short without a word after 103 bytes. This leaves room for its name. */
const LONGEST_FOLDER = 85;

/** Not XDG_RUNTIME_DIR or TMPDIR: a service and a login shell of one user seldom agree on those. */
export function registryFolder(env: Readonly<Record<string, string | undefined>> = process.env): string {
  if (env.BOSUN_RUNTIME_DIR) return process.getBuiltinModule("node:path").resolve(env.BOSUN_RUNTIME_DIR);
  // A Windows service shares its temporary folder with every user.
  if (process.platform === "win32")
    return join(process.getBuiltinModule("node:os").userInfo().homedir, "AppData", "Local", "bosun-consoles");
  return `/tmp/bosun-${process.geteuid?.()}`;
}

/** Throws unless the folder is this user's alone. Whoever else could write there could pose as a service. */
export function checkPrivate(folder: string): void {
  const found = fs.lstatSync(folder);
  if (process.platform === "win32") return;
  if (!found.isDirectory() || found.uid !== process.geteuid?.() || found.mode & 0o022)
    throw new Error(`${folder} must be a folder of this user's that no one else can write to`);
}

/** The registry that the environment names now. A program may go on to change its variables, or its working folder. */
export function ownRegistry(): Registry {
  const env = { BOSUN_RUNTIME_DIR: process.env.BOSUN_RUNTIME_DIR && registryFolder() };
  return () => {
    const folder = registryFolder(env);
    if (process.platform !== "win32" && Buffer.byteLength(folder) > LONGEST_FOLDER)
      throw new Error(`BOSUN_RUNTIME_DIR is longer than ${LONGEST_FOLDER} bytes: ${folder}`);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    checkPrivate(folder);
    return folder;
  };
}

/** Where a process listens: with the console that bosun/register gives it, or with its stall watcher. */
export function socketOf(folder: string, pid: number, kind: "console" | "watcher"): string {
  return join(folder, `${pid}.${kind}`);
}

/** Lists a console of this process until it exits, or until the returned function is called. */
export function announce(registry: Registry, name: string, socketIn: (folder: string) => string): () => void {
  const since = new Date(Date.now() - process.uptime() * 1000).toISOString();
  return keepFile(registry, (folder) => {
    const entry: Entry = { version: 1, pid: process.pid, name, since, socket: socketIn(folder) };
    const file = join(folder, `${entry.pid}.${checksum(entry.socket)}.json`);
    fs.writeFileSync(file, `${JSON.stringify(entry)}\n`, { mode: 0o600 });
    return file;
  });
}

/**
 * Keeps a file in the registry until the process exits, or until the returned function is called. `make` gives its path,
 * and is called again if it has failed, if a cleaner of /tmp has deleted the file, or if the process has changed its user.
 */
export function keepFile(registry: Registry, make: (folder: string) => string): () => void {
  const { setInterval, clearInterval } = process.getBuiltinModule("node:timers");
  let path: string | undefined;
  let user: number | undefined;
  const check = (): void => {
    if (path && user === process.geteuid?.() && fs.existsSync(path)) return;
    user = process.geteuid?.();
    if (path) remove(path);
    path = quietly(() => make(registry()));
  };
  check();
  const timer = setInterval(check, CHECK_MS).unref();
  const withdraw = (): void => {
    clearInterval(timer);
    forget();
    if (path) remove(path);
  };
  const forget = onExit(withdraw);
  return withdraw;
}

/** Listens for the exit until the returned function is called. Node warns of an eleventh listener, so these do not count. */
export function onExit(listener: () => void): () => void {
  const allow = (more: number): unknown =>
    process.getMaxListeners() > 0 && process.setMaxListeners(Math.max(1, process.getMaxListeners() + more));
  allow(1);
  process.on("exit", listener);
  return () => {
    process.off("exit", listener);
    allow(-1);
  };
}

export function remove(file: string): void {
  quietly(() => fs.unlinkSync(file));
}

/** For what a service must do without, rather than fail. */
export function quietly<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** Tells the sockets of one process apart. Loading node:crypto for that would cost a millisecond. */
function checksum(text: string): string {
  return [...text].reduce((sum, char) => (Math.imul(sum, 31) + char.charCodeAt(0)) >>> 0, 0).toString(36);
}
