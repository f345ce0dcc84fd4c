import { connect, isIP, Socket } from "node:net";
import { type ConnectionOptions, connect as connectTls } from "node:tls";
import type { Redis, RedisOptions } from "ioredis";
import type { Address, Endpoint } from "./address.js";
import { guard } from "./guard.js";

type Slots = [first: number, last: number, ...nodes: [host: string | null, port: number, ...unknown[]][]][];

/** Short, so that one sentinel or node that has gone silent leaves time to ask the next. */
const ASK_MS = 1000;

/**
 * Makes ioredis ask where the primary is before each connection: of the sentinels, or of the cluster for the slot of
 * `key`. Whoever keeps all its keys under one hash tag then has one server to talk to, whatever stands behind the URL,
 * and its messages arrive in order. ioredis's own client for a cluster subscribes on a node of its choice, and hides
 * that connection from every check of its health.
 */
export function locator(address: Address, key: string): NonNullable<RedisOptions["Connector"]> {
  let known = [...address.endpoints];

  async function locate(): Promise<Endpoint> {
    let failure: unknown;
    for (const endpoint of known) {
      // Whichever fails is asked last the next time.
      known = [...known.filter((other) => other !== endpoint), endpoint];
      try {
        const [primary, ...others] = await ask(address, endpoint, key);
        const all = [endpoint, ...others, ...address.endpoints];
        known = [...new Map(all.map((one) => [`${one.host}:${one.port}`, one])).values()];
        return primary;
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  class Locator {
    firstError: unknown;
    private socket: Socket | undefined;
    private isWanted = false;

    /** A sentinel can name a server that has just stepped down. */
    check({ role }: { role?: string }): boolean {
      return role !== "slave";
    }

    async connect(): Promise<Socket> {
      this.isWanted = true;
      this.firstError = undefined;
      const primary = await locate().catch((error) => {
        this.firstError = error;
      });
      // After a rejection ioredis would never try again. A closed socket is a failure like any other.
      if (!primary || !this.isWanted) return new Socket().destroy();
      const tls = tlsFor(address, primary);
      this.socket = tls ? connectTls({ ...primary, ...tls }) : connect(primary);
      return this.socket;
    }

    disconnect(): void {
      this.isWanted = false;
      this.socket?.destroy();
    }
  }
  return Locator as never;
}

/** The client would send no name, which a host that serves several needs. An address must not be sent as one. */
export function tlsFor({ url }: Address, { host }: Endpoint): ConnectionOptions | undefined {
  if (url.protocol !== "rediss:") return undefined;
  return isIP(host) ? {} : { servername: host };
}

/** The primary, and then the others that could be asked the next time. */
async function ask(address: Address, endpoint: Endpoint, key: string): Promise<[Endpoint, ...Endpoint[]]> {
  const { url, kind, primary } = address;
  const { Redis } = (await import("ioredis")).default;
  const account =
    kind === "sentinel"
      ? { username: url.searchParams.get("sentinelUsername"), password: url.searchParams.get("sentinelPassword") }
      : { username: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  const client = new Redis({
    ...endpoint,
    username: account.username || undefined,
    password: account.password || undefined,
    tls: tlsFor(address, endpoint),
    connectTimeout: ASK_MS,
    commandTimeout: ASK_MS,
    disconnectTimeout: 0,
    enableReadyCheck: false,
    retryStrategy: null,
  });
  guard(client);
  const failure = new Promise<never>((_, reject) => client.on("error", reject));
  const answer = kind === "sentinel" ? askSentinel(client, primary) : askCluster(client, endpoint, key);
  return Promise.race([failure, answer]).finally(() => client.disconnect());
}

async function askSentinel(client: Redis, name: string): Promise<[Endpoint]> {
  const found = (await client.call("SENTINEL", "get-master-addr-by-name", name)) as [string, string] | null;
  if (!found) throw new Error(`the sentinels know no primary named "${name}"`);
  return [{ host: found[0], port: Number(found[1]) }];
}

async function askCluster(client: Redis, asked: Endpoint, key: string): Promise<[Endpoint, ...Endpoint[]]> {
  const [slot, ranges] = await Promise.all([client.cluster("KEYSLOT", key), client.cluster("SLOTS")]);
  // A node that does not know its own address gives none.
  const nodesOf = ([, , ...nodes]: Slots[number]): Endpoint[] =>
    nodes.map(([host, port]) => ({ host: host || asked.host, port }));
  const [primary] = (ranges as Slots).filter(([first, last]) => first <= slot && slot <= last).flatMap(nodesOf);
  if (!primary) throw new Error(`no node of the cluster serves slot ${slot}`);
  return [primary, ...(ranges as Slots).flatMap(nodesOf)];
}
