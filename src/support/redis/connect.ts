import type { Redis, RedisOptions } from "ioredis";
import { importPackage } from "../bundle/import-package.js";
import { type Address, type Endpoint, parseAddress } from "./address.js";
import { isFromReplica, isFromSelect, isRefusal, RedisFault } from "./faults.js";
import { guard } from "./guard.js";
import { locator, tlsFor } from "./locate.js";

/** A single server, the primary that some sentinels name, or the node of a cluster that holds one hash tag. */
export interface Server extends Pick<Address, "kind" | "host"> {
  /** As it was given, with any password. */
  readonly url: string;
  /** What every connection to it needs. One that `connect` did not make must also be given to `guard`. */
  readonly options: RedisOptions & { readonly url: string };
  readonly key: string | undefined;
}

/** How long Redis may take to accept a connection or to answer. No command may block for as long. */
export const PATIENCE_MS = 3000;
export const RETRY_MS = 250;

const NO_CLUSTER = "is part of a cluster, which is not supported. Use a single server";

/**
 * Reads a URL, or throws a `RedisFault`. `key` is any of the keys that will be used, which must all have one
 * `{hash tag}`. Without it a cluster is refused.
 */
export function serverAt(url: string, key?: string): Server {
  const address = parseAddress(url);
  const { kind, host } = address;
  if (kind === "cluster" && !key) throw unfit(host, NO_CLUSTER);
  const tls = tlsFor(address, address.endpoints[0] as Endpoint);
  const options = {
    url: address.url.href,
    ...(tls && { tls }),
    ...(kind !== "single" && { Connector: locator(address, key ?? "") }),
    connectTimeout: PATIENCE_MS,
    // Neither a silent proxy nor a failover closes the connection, and only a new one can lead somewhere better.
    socketTimeout: PATIENCE_MS,
    reconnectOnError: (error: Error) => isFromReplica(error) || /^(MOVED|CLUSTERDOWN) /.test(error.message),
    retryStrategy: () => RETRY_MS,
    disconnectTimeout: 0,
  };
  return { kind, host, url, options, key };
}

/**
 * Connects, or fails at once with a `RedisFault`. A connection that drops later is made again, with its subscriptions,
 * and meanwhile its commands fail. `feature` names what needs ioredis, should that be missing. With `unref`, the
 * connection keeps the process alive only while a command waits for its answer.
 */
export async function connect(server: Server, feature: string, { unref = false } = {}): Promise<Redis> {
  const { Redis } = await loadClient(feature);
  const { url, ...options } = server.options;
  let isOpen = false;
  const client = new Redis(url, {
    commandTimeout: PATIENCE_MS,
    ...options,
    replyMapping: "legacy",
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    retryStrategy: () => (isOpen ? RETRY_MS : null),
  });
  guard(client);
  let timer: NodeJS.Timeout | undefined;
  const failure = new Promise<never>((_, reject) => {
    client.on("error", reject).once("end", () => reject(new Error("Connection is closed.")));
    // The client's own limits are for each step of its greeting, and add up.
    timer = setTimeout(() => reject(new Error(`no answer in ${PATIENCE_MS / 1000}s`)), PATIENCE_MS);
  });
  try {
    await Promise.race([failure, new Promise((resolve) => client.once("ready", resolve))]);
    if (server.kind === "single") await Promise.race([failure, refuseCluster(client)]);
    isOpen = true;
    if (unref) letProcessEnd(client);
    return client;
  } catch (error) {
    client.disconnect();
    throw cannotConnect(server, error as Error);
  } finally {
    clearTimeout(timer);
  }
}

/** Rejects with a `RedisFault` that says how to install ioredis. */
export async function loadClient(feature: string): Promise<{ Redis: typeof Redis }> {
  try {
    return (await importPackage(() => import("ioredis"))).default;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.endsWith("MODULE_NOT_FOUND") || !message.includes("'ioredis")) throw error;
    throw new RedisFault(`${feature} needs the package ioredis. Install it with: npm install ioredis`, "missing-peer");
  }
}

async function refuseCluster(client: Redis): Promise<void> {
  // An account may be denied INFO.
  const info = await client.info().catch((error) => (isRefusal(error) ? "" : Promise.reject(error)));
  if (/^cluster_enabled:1/m.test(info)) throw new Error("cluster mode");
}

function letProcessEnd(client: Redis): void {
  client.stream.unref();
  client.on("connect", () => client.stream.unref());
  client.on("reconnecting", () =>
    (client as unknown as { reconnectTimeout?: NodeJS.Timeout }).reconnectTimeout?.unref(),
  );
}

function cannotConnect({ kind, host, key }: Server, error: Error): RedisFault {
  // A name with several addresses fails with one error for each, and no message of its own.
  const message = error.message || String((error as AggregateError).errors?.[0]?.message);
  // SELECT fails with these words too.
  if (kind === "single" && message.includes("cluster mode"))
    return unfit(host, key ? "is part of a cluster. Start its URL with redis+cluster://" : NO_CLUSTER);
  if (isFromSelect(error)) return unfit(host, `refuses the database that the URL names: ${message}`);
  return new RedisFault(`cannot reach Redis at ${host}: ${message}`, "redis-down");
}

function unfit(host: string, problem: string): RedisFault {
  return new RedisFault(`Redis at ${host} ${problem}`, "redis-unfit");
}
