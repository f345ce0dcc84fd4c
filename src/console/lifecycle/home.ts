import { join } from "node:path";
import type { Context } from "../../core/tree/context.js";
import { stateFolder } from "../../support/store/folders.js";
import type { DaemonOptions } from "../daemon/options.js";
import { pidPath, socketPath } from "./locate.js";

export type Home = Readonly<Record<"socket" | "pid" | "log" | "audit" | "users" | "hostKey", string>>;

/** The files of a program's daemon. */
export function homeOf({ program, env }: Context, options: DaemonOptions): Home {
  const folder = stateFolder(program.name, env);
  return {
    socket: socketPath(program.name, env, options),
    pid: pidPath(program.name, env),
    log: join(folder, "daemon.log"),
    audit: join(folder, "audit.log"),
    users: join(folder, "users.json"),
    hostKey: join(folder, "ssh_host_key"),
  };
}
