import { isIPv4 } from "node:net";
import type { IRedisClient, RedisOptions } from "bullmq";
import { importPeer } from "../../../core/run/peer.js";
import { errorData } from "../../../core/run/report.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import { guard, isFromSelect } from "./guard.js";

export interface Server {
  /** What every connection to it needs. Each must also be given to `guard`. */
  readonly options: RedisOptions;
  /** For messages, which must not show a password. */
  readonly host: string;
}

/** How long Redis may take to accept a connection or to answer. No command may block for as long. */
export const PATIENCE_MS = 3000;
export const RETRY_MS = 250;

export function serverAt(url: string): Server {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !/^rediss?:$/.test(parsed.protocol))
    throw invalid("the Redis URL must have the form redis://host:port or rediss://host:port");
  const { href, protocol, hostname, port, pathname, searchParams } = parsed;
  // The client takes any other text for database 0. It is not quoted, since it may be the end of a password.
  if (!/^(\/|\/\d+\/?)?$/.test(pathname) || !searchParams.getAll("db").every((db) => /^\d+$/.test(db)))
    throw invalid("the database in the Redis URL must be a number, as in redis://host:port/0");
  // The client would send no name, which a host that serves several needs. An address must not be sent as one.
  const tls = isIPv4(hostname) || hostname.startsWith("[") ? {} : { servername: hostname };
  const options = {
    url: href,
    ...(protocol === "rediss:" && { tls }),
    connectTimeout: PATIENCE_MS,
    // Neither a silent proxy nor a failover closes the connection, and only a new one can lead somewhere better.
    socketTimeout: PATIENCE_MS,
    reconnectOnError: isFromReplica,
    retryStrategy: () => RETRY_MS,
    disconnectTimeout: 0,
  };
  return { options, host: `${hostname}:${port || 6379}` };
}

export function loadBull(): Promise<typeof import("bullmq")> {
  return importPeer("bullmq", "the queue", () => import("bullmq"));
}

/** Connects or fails at once. A connection that drops later is made again, and meanwhile its commands fail. */
export async function connect({ options, host }: Server): Promise<IRedisClient> {
  const { RedisConnection } = await loadBull();
  let isOpen = false;
  const connection = new RedisConnection(
    {
      ...options,
      commandTimeout: PATIENCE_MS,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      retryStrategy: () => (isOpen ? RETRY_MS : null),
    },
    // BullMQ's own check of the server writes its advice to the console, on every connection.
    { blocking: false, skipVersionCheck: true, skipWaitingForReady: true },
  );
  let timer: NodeJS.Timeout | undefined;
  const failure = new Promise<never>((_, reject) => {
    connection.on("error", reject);
    // The client's own limits are for each step of its greeting, and add up.
    timer = setTimeout(() => reject(new Error(`no answer in ${PATIENCE_MS / 1000}s`)), PATIENCE_MS);
  });
  try {
    const client = guard(await Promise.race([failure, connection.client]));
    await Promise.race([failure, RedisConnection.waitUntilReady(client).then(() => refuseCluster(client))]);
    isOpen = true;
    return client;
  } catch (error) {
    await connection.close(true).catch(() => {});
    throw cannotConnect(host, error);
  } finally {
    clearTimeout(timer);
  }
}

/** What has gone wrong on a connection that was open. A server that is full, say, answers but takes nothing. */
export function trouble({ host }: Server, error?: unknown): string {
  if (!isRefusal(error)) return `lost Redis at ${host}`;
  if (isFromReplica(error)) return `Redis at ${host} is a read-only replica`;
  return `Redis at ${host} refuses: ${error.message.replace(/\.? script: .*/, "")}`;
}

export function isRefusal(error: unknown): error is Error & { name: "ReplyError" } {
  return error instanceof Error && error.name === "ReplyError";
}

async function refuseCluster(client: IRedisClient): Promise<void> {
  // An account may be denied INFO.
  const info = await client.info().catch((error) => (isRefusal(error) ? "" : Promise.reject(error)));
  if (/^cluster_enabled:1/m.test(info)) throw new Error("cluster mode");
}

function cannotConnect(host: string, error: unknown): CommandError {
  const { message } = errorData(error);
  // BullMQ leaves the choice of a client to its user, and loads this one when it is given none.
  if (message.includes("'ioredis'")) {
    return new CommandError("the queue needs the package ioredis. Install it with: npm install ioredis", {
      code: "missing-peer",
    });
  }
  const unfit = (problem: string): CommandError =>
    new CommandError(`Redis at ${host} ${problem}`, { code: "redis-unfit" });
  // SELECT fails with these words too.
  if (message.includes("cluster mode"))
    return unfit("is part of a cluster, which is not supported. Use a single server");
  if (isFromSelect(error)) return unfit(`refuses the database that the URL names: ${message}`);
  return new CommandError(`cannot reach Redis at ${host}: ${message}`, { code: "redis-down" });
}

/** Redis 6 puts a script's error after words of its own. A primary that steps down unblocks those that wait on it. */
function isFromReplica({ message }: Error): boolean {
  return /\b(READONLY|MASTERDOWN)\b|^UNBLOCKED .*replica/.test(message);
}

function invalid(message: string): UsageError {
  return new UsageError(message, { code: "invalid-value" });
}
