import { createHash, randomUUID } from "node:crypto";
import { clearInterval, setInterval } from "node:timers";
import type { Redis } from "ioredis";
import { connect, serverAt } from "../../../support/redis/connect.js";
import { isRefusal, RedisFault, trouble } from "../../../support/redis/faults.js";
import type { Backend } from "./backend.js";

/** A message tells of each commit at once. The poll notices a connection that has gone silent, and an emptied Redis. */
const POLL_MS = 500;

const SWAP = `
local held = redis.call("GET", KEYS[1])
if (held and redis.sha1hex(held) or "") ~= ARGV[1] then return 0 end
redis.call("SET", KEYS[1], ARGV[2])
redis.call("PUBLISH", ARGV[3], "")
return 1`;

/** The text is one key. Each process listens on a channel for commits, and on one of its own to show that it runs. */
export function redisBackend(url: string, name: string): Backend {
  const key = `bosun:{settings:${name}}`;
  const server = serverAt(url, key);
  const self = randomUUID();
  const channelOf = (topic: string): string => `${key}:${topic}`;
  let onChange = (): void => {};
  let poll: NodeJS.Timeout | undefined;
  let isClosed = false;
  let linking: Promise<{ client: Redis; listener: Redis }> | undefined;

  async function open(): NonNullable<typeof linking> {
    const client = await connect(server, "a Redis store of settings", { unref: true });
    let listener: Redis | undefined;
    try {
      listener = await connect(server, "a Redis store of settings", { unref: true });
      listener.on("message", () => onChange());
      await listener.subscribe(channelOf("commits"), channelOf(self));
      if (isClosed) throw new Error("closed");
      return { client, listener };
    } catch (error) {
      for (const one of [client, listener]) one?.disconnect();
      throw error;
    }
  }

  /** Once open, the connections mend themselves. Until then each use tries again. */
  async function use<T>(work: (client: Redis, listener: Redis) => Promise<T>): Promise<T> {
    linking ??= open().catch((error) => {
      linking = undefined;
      throw error;
    });
    try {
      const { client, listener } = await linking;
      return await work(client, listener);
    } catch (error) {
      throw error instanceof RedisFault ? error : new RedisFault(trouble(server, error), "redis-down");
    }
  }

  return {
    name: `Redis at ${server.host}`,
    mayForget: true,
    self,
    read: () => use(async (client) => (await client.getBuffer(key)) ?? undefined),

    swap: (expected, next) =>
      use(async (client) => {
        const digest = expected ? createHash("sha1").update(expected).digest("hex") : "";
        const wasReady = client.status === "ready";
        const answer = await client.eval(SWAP, 1, key, digest, next, channelOf("commits")).catch((error) => {
          if (!wasReady || isRefusal(error)) throw error;
          throw new RedisFault(`${trouble(server)} before it answered, so it may yet have stored this`, "redis-down");
        });
        return answer === 1;
      }),

    watch(listen) {
      onChange = listen;
      let last: string | undefined;
      let isAsking = false;
      const look = async (): Promise<void> => {
        // The first connection is made by a read. Polling for it would keep a process alive while Redis is silent.
        if (isAsking || !linking) return;
        isAsking = true;
        const stamp = await use(async (client, listener) => {
          const [length] = await Promise.all([client.strlen(key), listener.ping()]);
          // A commit may have been missed between two connections.
          return `${length} ${listener.stream.localPort}`;
        }).catch(() => "down");
        isAsking = false;
        if (stamp !== last) onChange();
        last = stamp;
      };
      poll = setInterval(look, POLL_MS).unref();
    },

    isRunning: (owner) => use(async (client) => Number((await client.pubsub("NUMSUB", channelOf(owner)))[1]) > 0),

    close() {
      isClosed = true;
      clearInterval(poll);
      linking?.then(
        ({ client, listener }) => {
          for (const one of [client, listener]) one.disconnect();
        },
        () => {},
      );
    },
  };
}
