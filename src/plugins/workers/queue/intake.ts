import type { ConnectionOptions, IRedisClient, Job as QueueEntry, RedisQueueBackend } from "bullmq";
import { RETRY_MS } from "../../../support/redis/connect.js";
import { guard } from "../../../support/redis/guard.js";
import { loadBull } from "./redis.js";
import { serve } from "./serve.js";
import { PREFIX, queueName } from "./store.js";
import type { Workplace } from "./workplace.js";

/** BullMQ's part of a worker: it takes assignments from the queue, over two connections of its own. */
export interface Intake {
  readonly serving: ReadonlySet<Promise<unknown>>;
  /** Resolves once both connections are open, which may be never. */
  readonly ready: Promise<void>;
  /** Takes no more. Neither this nor `close` waits for Redis, as BullMQ's gentle close does without limit. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

/** Well within the silence after which a connection is given up. */
const BLOCK_SECONDS = 1;

export async function openIntake(
  place: Workplace,
  concurrency: number,
  onError: (error: Error) => void,
): Promise<Intake> {
  const { server, settings } = place;
  const { DelayedError, Worker } = await loadBull();
  const serving = new Set<Promise<unknown>>();
  const take = async (entry: QueueEntry, token?: string): Promise<void> => {
    const served = serve(place, entry.id as string);
    serving.add(served);
    if ((await served.finally(() => serving.delete(served))) === "ended") return;
    // It must come round again, in case the worker that holds it is lost. Should this fail, it does so by stalling.
    await entry.moveToDelayed(Date.now() + settings.lostTime, token).catch(() => {});
    throw new DelayedError();
  };

  // BullMQ has no options for these two waits, of 10 s and 5 s. The second would keep a closed worker alive.
  class PromptWorker extends Worker {
    override get maximumBlockTimeout(): number {
      return BLOCK_SECONDS;
    }
    protected override checkConnectionError<T>(step: () => Promise<T>): Promise<T | undefined> {
      return super.checkConnectionError(step, RETRY_MS);
    }
  }
  const worker = new PromptWorker(queueName(settings.queue), take, {
    connection: server.options as ConnectionOptions,
    prefix: PREFIX,
    concurrency,
    drainDelay: BLOCK_SECONDS,
    lockDuration: settings.lostTime,
    stalledInterval: Math.ceil(settings.lostTime / 2),
    runRetryDelay: RETRY_MS,
    // BullMQ always hands a stalled assignment out again. Whether it then runs is decided when it is claimed.
    maxStalledCount: 2 ** 31,
  });
  worker.on("error", onError);

  const backend = worker.getBackend() as RedisQueueBackend;
  let blocking: IRedisClient | undefined;
  const ready = Promise.all([
    backend.client.then(guard),
    backend.blockingClient?.then((client) => {
      blocking = guard(client);
    }),
  ]);
  return {
    serving,
    ready: ready.then(() => {}),
    async stop() {
      await worker.pause(true);
      if (!blocking) return;
      // BullMQ reopens this connection when it finds it ended, even once the worker is closed.
      blocking.connect = () => Promise.reject(new Error("the worker is stopping"));
      blocking.disconnect();
    },
    close: () => worker.close(true),
  };
}
