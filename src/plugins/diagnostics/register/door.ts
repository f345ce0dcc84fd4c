// Most processes never get a visit. So until the first, a bare socket stands in for the console, which would take
// 12 MB and some time to load.

import { connect, createServer, type Server, type Socket } from "node:net";
import { clearInterval, setInterval, setTimeout } from "node:timers";
import { hasSpareDescriptors } from "../../../support/process/descriptors.js";
import { clearLeftovers } from "../consoles.js";
import { openRegistry, quietly, remove } from "../registry.js";

const { chmodSync, existsSync } = process.getBuiltinModule("node:fs");

/** `bosun ps` has left by then. A client that stays silent is waiting to be greeted. */
const KNOCK_MS = 200;
const IS_WINDOWS = process.platform === "win32";
const MEND_MS = 10_000;
const DESCRIPTORS_TO_LOAD = 32;

/**
 * Listens at `path` until someone stays. Then `load` gives the function that opens the console there, and those who
 * have been waiting are put through to it.
 */
export async function standIn(folder: string, path: string, load: () => Promise<() => Promise<void>>): Promise<void> {
  const door = createServer({ allowHalfOpen: true }).unref();
  const listen = (): void => {
    openRegistry(folder);
    door.close();
    // An earlier process with this id may have been killed.
    remove(path);
    // In a cluster's worker, the primary would otherwise listen in its place.
    door.listen({ path, exclusive: true });
    quietly(() => chmodSync(path, 0o600));
  };
  listen();
  const mending = setInterval(() => IS_WINDOWS || existsSync(path) || quietly(listen), MEND_MS).unref();
  clearLeftovers(folder).catch(ignore);

  const opened = firstVisit(door)
    .then(load)
    .finally(() => {
      clearInterval(mending);
      // Closing would cut off whoever has connected and not yet been accepted.
      if (IS_WINDOWS) door.close();
      else remove(path);
    })
    .then((open) => open());
  door.on("connection", (visitor) => {
    visitor.unref().on("error", ignore);
    opened.then(
      () => visitor.destroyed || putThrough(visitor, path),
      () => visitor.destroy(),
    );
  });
  await opened;
}

function firstVisit(door: Server): Promise<void> {
  return new Promise((resolve, reject) => {
    door.on("error", (error) => door.listening || reject(error));
    door.on("connection", (visitor) => {
      // Node never forgets a load that failed, so none is tried while it is likely to.
      const admit = (): unknown => (hasSpareDescriptors(DESCRIPTORS_TO_LOAD) ? resolve() : visitor.destroy());
      const timer = setTimeout(admit, KNOCK_MS).unref();
      visitor.on("close", () => clearTimeout(timer));
      visitor.once("readable", () => (visitor.readableLength ? admit() : visitor.destroy()));
    });
  });
}

function putThrough(visitor: Socket, path: string): void {
  const inner = connect({ path, allowHalfOpen: true }).unref().on("error", ignore);
  visitor.removeAllListeners("readable").on("close", () => inner.destroy());
  inner.on("close", () => visitor.end());
  visitor.pipe(inner).pipe(visitor);
}

function ignore(): void {}
