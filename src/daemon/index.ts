import { lazy } from "../tree/lazy.js";
import type { Plugin } from "../tree/plugin.js";
import type { Program } from "../tree/spec.js";
import type { DaemonOptions, ServeOptions, Server } from "./options.js";

export type { Account, AuditEntry, Auth, DaemonOptions, Limits, ServeOptions, Server } from "./options.js";

/** Puts a console for a program into this process. Resolves once every channel is listening. */
export async function serve(program: Program, options: ServeOptions): Promise<Server> {
  return (await import("./server.js")).startServer(program, options);
}

/** A salted scrypt hash of a password, for `auth.users`. */
export async function hashPassword(password: string): Promise<string> {
  return (await import("./passwords.js")).hash(password);
}

/** Adds `daemon start|stop|status|run`, `daemon user add|remove|list` and `attach`. */
export function daemon(options: DaemonOptions = {}): Plugin {
  const commands = () => import("./lifecycle/commands.js");
  return {
    name: "daemon",
    commands: {
      daemon: lazy({
        summary: "Run as a service",
        oneShot: true,
        load: async () => (await commands()).daemonGroup(options),
      }),
      attach: lazy({
        summary: "Open a session on the running daemon",
        oneShot: true,
        load: async () => (await commands()).attachCommand(options),
      }),
    },
    start(start) {
      if (!options.forward || start.action !== "run" || start.oneShot) return undefined;
      return import("./lifecycle/locate.js").then((locate) => locate.forwardIfRunning(start, options));
    },
  };
}
