import { CommandError } from "../../core/tree/errors.js";
import type { App } from "../../core/tree/node.js";
import type { Serving } from "../../core/tree/plugin.js";
import type { Program } from "../../core/tree/spec.js";
import type { Listener } from "../channels/connection.js";
import { withFleetCommands } from "../channels/fleet/commands.js";
import { Fleet } from "../channels/fleet/fleet.js";
import { settingsOf } from "../channels/fleet/settings.js";
import { listenSocket } from "../channels/socket.js";
import { listenTelnet } from "../channels/telnet.js";
import { WebConsole } from "../channels/web/console.js";
import { Hub } from "../daemon/hub.js";
import type { Channel, ServeOptions, Server, Web } from "../daemon/options.js";
import { prepare } from "./prepare.js";

/** What a running server says of itself. */
export interface Status {
  readonly running: true;
  readonly pid: number;
  readonly version: string | undefined;
  readonly since: string;
  readonly sessions: number;
  readonly socket: string | undefined;
  readonly telnet: { readonly host: string; readonly port: number } | undefined;
  readonly ssh: { readonly host: string; readonly port: number } | undefined;
  readonly web: { readonly host: string; readonly port: number } | undefined;
}

const NO_WEB: Web = { handle: () => false, upgrade: () => false };

/** Opens every channel, or none. With `stop`, a client of the socket may ask for the process to be stopped. */
export async function startServer(
  program: Program,
  options: ServeOptions,
  stop?: () => void,
): Promise<Server & { status(): Status }> {
  const { socket, telnet, ssh, web, auth } = options;
  if (!socket && !telnet && !ssh && !web && !options.fleet)
    throw new TypeError("serve() needs a channel: socket, telnet, ssh, web or fleet");
  if ((telnet || ssh || (web && !web.identify)) && !auth) {
    throw new CommandError(
      `${telnet ? "telnet" : ssh ? "ssh" : "web"} needs auth. To let anyone in on purpose, set auth: "none"`,
      {
        code: "no-auth",
      },
    );
  }
  const member = options.fleet && settingsOf(options.fleet, program.name);
  const hub = new Hub(member ? withFleetCommands(program as App, () => fleet as Fleet) : (program as App), options);
  const fleet: Fleet | undefined = member && new Fleet(hub, member);
  const listeners: { [name in Channel]?: Listener | undefined } = {};
  const since = new Date().toISOString();
  const addressOf = (name: "telnet" | "ssh" | "web"): Status["telnet"] => {
    const port = listeners[name]?.port;
    return port === undefined ? undefined : { host: options[name]?.host ?? "127.0.0.1", port };
  };
  const status = (): Status => {
    const sessions = hub.operators.size;
    return {
      running: true,
      pid: process.pid,
      version: program.version,
      since,
      sessions,
      socket,
      telnet: addressOf("telnet"),
      ssh: addressOf("ssh"),
      web: addressOf("web"),
    };
  };

  const cleanups: (() => unknown)[] = [];
  let webConsole: WebConsole | undefined;
  const serving: Serving = {
    program,
    socket,
    log: (message) => hub.log(message),
    defer: (cleanup) => void cleanups.push(cleanup),
    hasWeb: Boolean(web),
    route: (name, handler) => webConsole?.route(name, handler),
  };

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    const open = Object.values(listeners).filter((listener) => listener !== undefined);
    for (const listener of open) listener.stop();
    await hub.close();
    await Promise.all(open.map((listener) => listener.close()));
    webConsole?.close();
    for (const cleanup of cleanups.reverse()) {
      try {
        await cleanup();
      } catch (error) {
        hub.faults.report(error, { what: "a plugin's cleanup failed" });
      }
    }
  };
  try {
    webConsole = web && new WebConsole(hub, web);
    for (const plugin of hub.app.plugins) await plugin.serve?.(serving);
    await prepare(hub);
    if (socket) listeners.socket = await listenSocket(hub, socket, { status, stop });
    if (telnet) listeners.telnet = await listenTelnet(hub, telnet);
    if (ssh) listeners.ssh = await (await import("../channels/ssh.js")).listenSsh(hub, ssh);
    listeners.web = await webConsole?.open();
    listeners.fleet = await fleet?.join();
  } catch (error) {
    await close();
    throw error;
  }
  return {
    ports: { telnet: listeners.telnet?.port, ssh: listeners.ssh?.port, web: listeners.web?.port },
    web: webConsole?.mounted ?? NO_WEB,
    status,
    log: serving.log,
    close() {
      closing ??= close();
      return closing;
    },
  };
}
