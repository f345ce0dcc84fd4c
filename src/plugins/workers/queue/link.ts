import type { Queue } from "bullmq";
import type { Server } from "../../../support/redis/connect.js";
import { loadBull } from "./redis.js";
import { openStore, PREFIX, queueName, type Store } from "./store.js";

/** A controller's way to one queue. All that is under way in the process shares its two connections. */
export interface Link {
  readonly store: Store;
  readonly queue: Queue;
  countWorkers(): Promise<number>;
  /** Keeps later borrowers from these connections. */
  retire(): void;
  /** The last to do so closes them, so an idle controller has none. */
  release(): void;
}

interface Shared {
  readonly opening: Promise<Pick<Link, "store" | "queue" | "countWorkers">>;
  store?: Store;
  borrowers: number;
}

const links = new Map<string, Shared>();

export async function borrowLink(server: Server, name: string): Promise<Link> {
  const key = `${server.url} ${name}`;
  // Those who have a broken link wait for it. A newcomer tries afresh, to get through or to learn why it cannot.
  if (links.get(key)?.store?.isConnected === false) links.delete(key);
  const shared = links.get(key) ?? { opening: open(server, name), borrowers: 0 };
  links.set(key, shared);
  shared.borrowers++;
  const retire = (): void => void (links.get(key) === shared && links.delete(key));
  const { store, queue, countWorkers } = await shared.opening.catch((error) => {
    retire();
    throw error;
  });
  shared.store = store;
  const release = (): void => {
    if (--shared.borrowers) return;
    retire();
    queue.close().catch(() => {});
    store.close();
  };
  return { store, queue, countWorkers, retire, release };
}

async function open(server: Server, name: string): Shared["opening"] {
  const { Queue } = await loadBull();
  const store = await openStore(server, name);
  // BullMQ would wait without limit for a connection that has dropped meanwhile.
  const skips = { skipVersionCheck: true, skipWaitingForReady: true };
  try {
    const queue = new Queue(queueName(name), { connection: store.client, prefix: PREFIX, ...skips });
    queue.on("error", () => {});
    // It reads the list of all the server's clients, so those who ask together share one answer.
    let counting: Promise<number> | undefined;
    const countWorkers = (): Promise<number> => {
      counting ??= queue.getWorkersCount().finally(() => {
        counting = undefined;
      });
      return counting;
    };
    return { store, queue, countWorkers };
  } catch (error) {
    store.close();
    throw error;
  }
}
