// Most processes never get a visit. So until the first, a bare socket stands in for the console, which would take
// 12 MB and some time to load.

import { createServer, type Server, type Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { hasSpareDescriptors } from "../../../support/process/descriptors.js";
import { type Address, connectLocal, takeAddress } from "../../../support/store/local-socket.js";
import { clearLeftovers } from "../consoles.js";
import { keepFile, quietly, type Registry, remove, socketOf } from "../registry.js";

const { chmodSync } = process.getBuiltinModule("node:fs");

/** `bosun ps` has left by then. A client that stays silent is waiting to be greeted. */
const KNOCK_MS = 200;
const DESCRIPTORS_TO_LOAD = 32;

/**
 * Listens at the console's path until someone stays. Then `load` gives the function that opens the console and says
 * where, and those who have been waiting are put through to it.
 */
export async function standIn(registry: Registry, load: () => Promise<() => Promise<string>>): Promise<void> {
  const door = createServer({ allowHalfOpen: true }).unref();
  let taken: Address | undefined;
  const removeDoor = keepFile(registry, (folder) => {
    const path = socketOf(folder, process.pid, "console");
    taken?.release();
    door.close();
    // An earlier process with this id may have been killed.
    remove(path);
    taken = takeAddress(path);
    // In a cluster's worker, the primary would otherwise listen in its place.
    door.listen({ path: taken.address, exclusive: true });
    quietly(() => chmodSync(path, 0o600));
    clearLeftovers(folder).catch(ignore);
    return path;
  });

  const opened = firstVisit(door)
    .then(load)
    // Closing would cut off whoever has connected and not yet been accepted.
    .finally(removeDoor)
    .then((open) => open());
  door.on("connection", (visitor) => {
    visitor.unref().on("error", ignore);
    opened.then(
      (path) => visitor.destroyed || putThrough(visitor, path),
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
  const inner = connectLocal({ path, allowHalfOpen: true }).unref().on("error", ignore);
  visitor.removeAllListeners("readable").on("close", () => inner.destroy());
  inner.on("close", () => visitor.end());
  visitor.pipe(inner).pipe(visitor);
}

function ignore(): void {}
