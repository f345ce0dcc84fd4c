import { once } from "node:events";
import type { Job as QueueEntry } from "bullmq";
import { command } from "../../../core/run/define.js";
import { errorData } from "../../../core/run/report.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import type { WorkersOptions } from "../options.js";
import { settingsOf } from "../settings.js";
import { connect, loadBull, RETRY_MS, serverAt, trouble } from "./redis.js";
import { serve } from "./serve.js";
import { PREFIX, queueName, Store } from "./store.js";
import type { Workplace } from "./workplace.js";

export function workerCommand(options: WorkersOptions): Child {
  return command({
    description: "The first Ctrl-C or SIGTERM lets the running commands finish. The second ends them.",
    options: {
      redis: t.string({ secret: true, placeholder: "url", help: "The Redis server; the default is the program's" }),
      concurrency: t.int({ min: 1, max: 1024, help: "Commands to run at once; the default is one for each core" }),
    },
    async run({ redis, concurrency }, ctx) {
      const settings = settingsOf(ctx.program, options);
      const url = redis ?? settings.redis;
      if (!url) throw new UsageError("a worker needs a Redis server. Pass --redis <url>", { code: "no-redis" });
      const server = serverAt(url);
      const size = concurrency ?? settings.processes;
      const client = await connect(server);
      ctx.defer(() => client.disconnect());
      const pool = await (await import("../pool.js")).openPool("process", size, settings);
      await work({ ctx, server, settings, store: new Store(client, settings.queue), pool }, size);
      // Being told to stop is how a worker ends well.
      throw new CommandError("", { code: "stopped", exitCode: 0 });
    },
  });
}

/** Takes assignments from the queue until the signal aborts. */
async function work(place: Workplace, concurrency: number): Promise<void> {
  const { ctx, server, settings, store } = place;
  const { DelayedError, Worker } = await loadBull();
  let serving = 0;
  const take = async (entry: QueueEntry, token?: string): Promise<void> => {
    serving++;
    const outcome = await serve(place, entry.id as string).finally(() => serving--);
    if (outcome === "ended") return;
    // It must come round again, in case the worker that holds it is lost. Should this fail, it does so by stalling.
    await entry.moveToDelayed(Date.now() + settings.lostTime, token).catch(() => {});
    throw new DelayedError();
  };
  const worker = new Worker(queueName(settings.queue), take, {
    connection: { ...server.address, retryStrategy: () => RETRY_MS, disconnectTimeout: 0 },
    prefix: PREFIX,
    concurrency,
    lockDuration: settings.lostTime,
    stalledInterval: Math.ceil(settings.lostTime / 2),
    runRetryDelay: RETRY_MS,
    // BullMQ always hands a stalled assignment out again. Whether it then runs is decided when it is claimed.
    maxStalledCount: 2 ** 31,
  });
  ctx.defer(async () => {
    if (serving) ctx.log(`finishing ${serving} running; signal again to end now`);
    // Closing gently needs Redis, and waits for it without limit.
    await worker.close(!serving && store.client.status !== "ready");
  });
  let isDown = false;
  worker.on("error", (error) => store.client.status === "ready" && ctx.log.debug(errorData(error).message));
  store.client.on("reconnecting", () => {
    if (!isDown) ctx.log.warn(`${trouble(server)}; trying again`);
    isDown = true;
  });
  store.client.on("ready", () => {
    ctx.log(`Redis at ${server.host} is back`);
    isDown = false;
  });
  await worker.waitUntilReady();
  ctx.log(`ready for the queue "${settings.queue}" at ${server.host}, ${concurrency} at a time`);
  if (!ctx.signal.aborted) await once(ctx.signal, "abort");
}
