import type { Start } from "../../core/tree/plugin.js";
import type { Env } from "../../support/data/io.js";
import { stateFolder } from "../../support/store/folders.js";
import type { DaemonOptions } from "../daemon/options.js";

// Every one-shot run of a program with daemon() loads this file. So it imports nothing of Node's until it must.

/** Runs a command in the daemon. Undefined if there is none, and the command is to run here. */
export async function forwardIfRunning(start: Start, options: DaemonOptions): Promise<number | undefined> {
  const { name } = start.program;
  const place = { socket: socketPath(name, start.io.env, options), pid: pidPath(name, start.io.env) };
  const { existsSync } = process.getBuiltinModule("node:fs");
  const found = existsSync(place.pid) || existsSync(place.socket);
  return found ? (await import("./client.js")).forward(place, start, options) : undefined;
}

export function pidPath(name: string, env: Env): string {
  return `${stateFolder(name, env)}/daemon.pid`;
}

export function socketPath(name: string, env: Env, { socket }: DaemonOptions): string {
  if (socket) return socket;
  const folder = stateFolder(name, env);
  if (process.platform === "win32") return `${folder}\\daemon.sock`;
  const path = `${folder}/daemon.sock`;
  // A socket's path has little room. The client checks who owns the one in the shared folder.
  return Buffer.byteLength(path) <= 103 ? path : `/tmp/bosun-${process.getuid?.()}-${digest(folder)}/daemon.sock`;
}

function digest(text: string): string {
  return process.getBuiltinModule("node:crypto").createHash("sha256").update(text).digest("hex").slice(0, 16);
}
