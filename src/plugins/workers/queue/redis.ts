import type { IRedisClient } from "bullmq";
import { importPeer } from "../../../core/run/peer.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import { connect, type Server, serverAt } from "../../../support/redis/connect.js";
import { RedisFault } from "../../../support/redis/faults.js";

/** BullMQ's keys have no hash tag, so this refuses a cluster. */
export function queueServerAt(url: string): Server {
  try {
    return serverAt(url);
  } catch (error) {
    return failCommand(error);
  }
}

export function loadBull(): Promise<typeof import("bullmq")> {
  return importPeer("bullmq", "the queue", () => import("bullmq"));
}

/** A connection in the form that BullMQ takes. */
export async function connectQueue(server: Server): Promise<IRedisClient> {
  const { createIORedisClient } = await loadBull();
  return createIORedisClient(await connect(server, "the queue").catch(failCommand));
}

function failCommand(error: unknown): never {
  if (!(error instanceof RedisFault)) throw error;
  const { message, code } = error;
  throw code === "invalid-value" ? new UsageError(message, { code }) : new CommandError(message, { code });
}
