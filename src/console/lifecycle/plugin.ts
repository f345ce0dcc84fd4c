import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Program } from "../../core/tree/spec.js";
import type { DaemonOptions, ServeOptions, Server } from "../daemon/options.js";
import { forwardIfRunning } from "./locate.js";

/** Puts a console for a program into this process. Resolves once every channel is listening. */
export async function serve(program: Program, options: ServeOptions): Promise<Server> {
  return (await import("./server.js")).startServer(program, options);
}

/** A salted scrypt hash of a password, for `auth.users`. */
export async function hashPassword(password: string): Promise<string> {
  return (await import("../daemon/passwords.js")).hash(password);
}

/** A new bearer token for a user, and its hash for that account's `tokens`. */
export async function createToken(user: string): Promise<{ token: string; hash: string }> {
  return (await import("../daemon/tokens.js")).newToken(user);
}

/** Adds `daemon start|stop|status|run`, `daemon user add|remove|list|token` and `attach`. */
export function daemon(options: DaemonOptions = {}): Plugin {
  const commands = () => import("./commands.js");
  const inDaemon = (summary: string) => lazy({ summary, load: async () => (await commands()).forwardedCommand() });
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
      ...(options.fleet &&
        options.forward && {
          fleet: inDaemon("Look at the service's replicas"),
          on: inDaemon("Run a command on other replicas"),
        }),
    },
    start(start) {
      if (!options.forward || start.action !== "run" || start.oneShot) return undefined;
      return forwardIfRunning(start, options);
    },
  };
}
