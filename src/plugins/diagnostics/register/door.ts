// Most processes never get a visit. So until the first, a bare socket stands in for the console, which would take
// 12 MB and some time to load.

import { connect, createServer, type Socket } from "node:net";
import { clearInterval, setInterval, setTimeout } from "node:timers";
import { afterPoll } from "../../../support/process/poll.js";
import { clearLeftovers } from "../consoles.js";
import { openRegistry, quietly, remove } from "../registry.js";

const { chmodSync, existsSync } = process.getBuiltinModule("node:fs");

/** `bosun ps` has left by then. A client that stays silent is waiting to be greeted. */
const KNOCK_MS = 200;
const MEND_MS = 10_000;

/**
 * Listens at `path` until someone stays. Then `load` gives the function that opens the console there, and those who
 * have been waiting are put through to it.
 */
export async function standIn(path: string, load: () => Promise<() => Promise<void>>): Promise<void> {
  const waiting = new Set<Socket>();
  const door = createServer({ allowHalfOpen: true }).unref();
  const visit = new Promise<void>((resolve, reject) => {
    door.on("error", (error) => door.listening || reject(error));
    door.on("connection", (visitor) => {
      waiting.add(visitor);
      visitor.unref().on("error", ignore);
      visitor.once("readable", () => (visitor.readableLength ? resolve() : visitor.destroy()));
      visitor.on("close", () => waiting.delete(visitor));
      setTimeout(() => visitor.destroyed || resolve(), KNOCK_MS).unref();
    });
  });
  const listen = (): void => {
    openRegistry();
    door.close();
    // An earlier process with this id may have been killed.
    remove(path);
    // In a cluster's worker, the primary would otherwise listen in its place.
    door.listen({ path, exclusive: true });
    quietly(() => chmodSync(path, 0o600));
  };
  listen();
  const mending = setInterval(
    () => process.platform === "win32" || existsSync(path) || quietly(listen),
    MEND_MS,
  ).unref();
  clearLeftovers(openRegistry()).catch(ignore);

  try {
    const open = await visit.then(load).finally(async () => {
      clearInterval(mending);
      // Whoever has connected during the load is let in first.
      await afterPoll();
      door.close();
    });
    await open();
  } finally {
    for (const visitor of waiting) putThrough(visitor, path);
  }
}

function putThrough(visitor: Socket, path: string): void {
  const inner = connect({ path, allowHalfOpen: true }).unref().on("error", ignore);
  visitor.removeAllListeners("readable").on("close", () => inner.destroy());
  inner.on("close", () => visitor.end());
  visitor.pipe(inner).pipe(visitor);
}

function ignore(): void {}
