import { setTimeout as sleep } from "node:timers/promises";
import type { Context } from "../../../core/tree/context.js";
import { RETRY_MS, type Server } from "../../../support/redis/connect.js";
import { trouble } from "../../../support/redis/faults.js";
import type { Executor } from "../messages.js";
import type { Settings } from "../settings.js";
import type { Signer } from "./signature.js";
import type { Store } from "./store.js";

/** What a queue's worker has for all its assignments. */
export interface Workplace {
  readonly ctx: Context;
  readonly server: Server;
  readonly settings: Settings;
  readonly store: Store;
  readonly signer: Signer;
  readonly pool: Executor;
}

/** Tries until Redis is back. A worker has no one to give an error to, and what it has to say must not be lost. */
export async function persist<T>({ ctx, server, store }: Workplace, step: () => Promise<T>): Promise<T> {
  for (let isLogged = false; ; await sleep(RETRY_MS)) {
    try {
      return await step();
    } catch (error) {
      // A lost connection is logged once for the whole worker.
      if (isLogged || store.client.status !== "ready") continue;
      ctx.log.warn(`${trouble(server, error)}; trying again`);
      isLogged = true;
    }
  }
}
