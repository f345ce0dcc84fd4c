import { isIPv4 } from "node:net";
import type { IRedisClient, RedisOptions } from "bullmq";
import { importPeer } from "../../../core/run/peer.js";
import { errorData } from "../../../core/run/report.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";

export type Bull = typeof import("bullmq");

export interface Server {
  readonly address: Pick<RedisOptions, "url" | "tls">;
  /** For messages, which must not show a password. */
  readonly host: string;
}

/** How long Redis may take to accept a connection or to answer. */
export const PATIENCE_MS = 3000;
export const RETRY_MS = 250;

export function serverAt(url: string): Server {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !/^rediss?:$/.test(parsed.protocol))
    throw new UsageError("the Redis URL must have the form redis://host:port or rediss://host:port", {
      code: "invalid-value",
    });
  const { href, protocol, hostname, port } = parsed;
  // The client would send no name, which a host that serves several needs. An address must not be sent as one.
  const tls = isIPv4(hostname) || hostname.startsWith("[") ? {} : { servername: hostname };
  return { address: { url: href, ...(protocol === "rediss:" && { tls }) }, host: `${hostname}:${port || 6379}` };
}

/** What has gone wrong on a connection that was open. A server that is full, say, answers but takes nothing. */
export function trouble({ host }: Server, error?: unknown): string {
  const isRefusal = error instanceof Error && error.name === "ReplyError";
  return isRefusal
    ? `Redis at ${host} refuses: ${error.message.replace(/\.? script: .*/, "")}`
    : `lost Redis at ${host}`;
}

export function loadBull(): Promise<Bull> {
  return importPeer("bullmq", "the queue", () => import("bullmq"));
}

/** Connects or fails at once. A connection that drops later is made again, and meanwhile its commands fail. */
export async function connect({ address, host }: Server): Promise<IRedisClient> {
  const { RedisConnection } = await loadBull();
  let isOpen = false;
  let problem: unknown;
  const options: RedisOptions = {
    ...address,
    connectTimeout: PATIENCE_MS,
    commandTimeout: PATIENCE_MS,
    disconnectTimeout: 0,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    retryStrategy: () => (isOpen ? RETRY_MS : null),
  };
  // BullMQ's own check of the server writes its advice to the console, on every connection.
  const connection = new RedisConnection(options, { blocking: false, skipVersionCheck: true });
  connection.on("error", (error) => {
    problem ??= error;
  });
  // The client's own limits are for each step of its greeting, and add up.
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${PATIENCE_MS / 1000}s`)), PATIENCE_MS);
  });
  try {
    const client = await Promise.race([connection.client, silence]).finally(() => clearTimeout(timer));
    isOpen = true;
    return client;
  } catch (cause) {
    await connection.close(true).catch(() => {});
    const { message } = errorData(problem ?? cause);
    // BullMQ leaves the choice of a client to its user, and loads this one when it is given none.
    if (message.includes("'ioredis'")) {
      throw new CommandError("the queue needs the package ioredis. Install it with: npm install ioredis", {
        code: "missing-peer",
      });
    }
    throw new CommandError(`cannot reach Redis at ${host}: ${message}`, { code: "redis-down" });
  }
}
