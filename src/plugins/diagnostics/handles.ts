import { ChildProcess } from "node:child_process";
import { Socket as Datagrams } from "node:dgram";
import { type AddressInfo, Server, Socket } from "node:net";
import { basename } from "node:path";
import { command } from "../../core/run/define.js";
import type { Child, Listing } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { pause } from "../../support/process/turns.js";
import { quietly } from "./registry.js";
import { refuseOn } from "./runtime.js";

interface Handle {
  readonly kind: string;
  /** This end's address. */
  readonly local?: string | undefined;
  /** The other end's, or a child's program and pid. */
  readonly remote?: string | undefined;
}

/** Node counts these, and says no more of them. */
const COUNTED: Readonly<Record<string, string>> = {
  Timeout: "timer",
  FSEventWrap: "file watcher",
  StatWatcher: "file watcher",
  FSReqCallback: "file operation",
  FSReqPromise: "file operation",
  GetAddrInfoReqWrap: "name lookup",
  MessagePort: "message port",
};

export function handlesCommand(listing: Listing): Child {
  return command({
    summary: "List the servers, connections, timers and children",
    description: "They are what keeps the process alive. Connections between the same two places share a row.",
    ...listing,
    options: { limit: t.int({ default: 100, min: 1, help: "The most rows to show" }) },
    async run({ limit }, ctx) {
      refuseOn("Bun");
      const rows = new Map<string, { kind: string; count: number; local: string; remote: string }>();
      const add = ({ kind, local = "", remote = "" }: Handle): void => {
        const key = `${kind} ${local} ${remote}`;
        rows.set(key, { kind, count: (rows.get(key)?.count ?? 0) + 1, local, remote });
      };
      for (const type of process.getActiveResourcesInfo()) if (COUNTED[type]) add({ kind: COUNTED[type] });
      for (const owner of activeHandles()) {
        const handle = quietly(() => describeHandle(owner));
        if (handle) add(handle);
        const paused = pause();
        if (paused) await paused;
      }
      if (rows.size > limit) ctx.log(`Showing ${limit} of ${rows.size} rows. Raise --limit for more`);
      return [...rows.values()].sort((a, b) => b.count - a.count || a.kind.localeCompare(b.kind, "en")).slice(0, limit);
    },
    text: (rows) => (rows.length ? [rows] : "Nothing keeps the process alive."),
  });
}

/**
 * The objects that own Node's open handles. The public way to their addresses is `process.report`, which blocks while
 * it looks up the name of every peer.
 */
export function activeHandles(): unknown[] {
  return (process as { _getActiveHandles?(): unknown[] })._getActiveHandles?.() ?? [];
}

function describeHandle(owner: unknown): Handle | undefined {
  if (owner instanceof Server) return { kind: "server", local: addressOf(owner.address()) };
  if (owner instanceof Datagrams) return { kind: "udp", local: addressOf(owner.address()) };
  // A child's arguments may hold secrets.
  if (owner instanceof ChildProcess)
    return { kind: "child", remote: `${basename(owner.spawnfile)}, process ${owner.pid}` };
  return owner instanceof Socket ? describeSocket(owner) : undefined;
}

/** The port that the caller was given by chance is left out, so that a pool or a leak is one row with a count. */
function describeSocket(socket: Socket & { server?: Server | null; fd?: number }): Handle {
  const { server, remoteAddress = "", remotePort, localAddress, localPort } = socket;
  if (server) {
    const local = localAddress ? addressOf({ address: localAddress, port: localPort }) : addressOf(server.address());
    return { kind: "incoming", local, remote: plain(remoteAddress) };
  }
  if (remoteAddress) return { kind: "outgoing", remote: addressOf({ address: remoteAddress, port: remotePort }) };
  if (socket.connecting) return { kind: "connecting" };
  return { kind: "pipe", local: ["stdin", "stdout", "stderr"][socket.fd ?? -1] };
}

function addressOf(at: string | null | (Pick<AddressInfo, "address"> & { port?: number | undefined })): string {
  if (typeof at === "string" || !at) return at ?? "";
  const host = plain(at.address);
  return `${host.includes(":") ? `[${host}]` : host}:${at.port}`;
}

/** A server that listens on both families sees IPv4 addresses in IPv6's form. */
function plain(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/, "");
}
