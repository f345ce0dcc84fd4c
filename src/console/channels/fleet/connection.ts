import { clearInterval, setInterval } from "node:timers";
import type { Redis } from "ioredis";
import { connect, PATIENCE_MS, type Server } from "../../../support/redis/connect.js";

const TICK_MS = 1000;

/**
 * A connection that is closed when Redis goes silent, and outlasts a stall of this process. ioredis's own time limits
 * would run out during a stall, with the answer waiting to be read. So this counts ticks, of which a stall is one.
 */
export async function connectPatiently(server: Server): Promise<Redis> {
  const options = { ...server.options, commandTimeout: undefined, socketTimeout: undefined };
  const client = await connect({ ...server, options }, "the fleet", { unref: true });
  const { stream } = client;
  let bytesRead = 0;
  let silentTicks = 0;
  const ticker = setInterval(() => {
    silentTicks = client.commandQueue.length && stream.bytesRead === bytesRead ? silentTicks + 1 : 0;
    bytesRead = stream.bytesRead;
    if (silentTicks * TICK_MS > PATIENCE_MS) stream.destroy();
  }, TICK_MS).unref();
  stream.once("close", () => clearInterval(ticker));
  return client;
}
