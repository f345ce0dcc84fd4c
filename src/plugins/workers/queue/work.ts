import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { RETRY_MS } from "../../../support/redis/connect.js";
import { isRefusal } from "../../../support/redis/faults.js";
import { openIntake } from "./intake.js";
import { Outage } from "./outage.js";
import type { Workplace } from "./workplace.js";

/** Shorter than the least `lostTime`. */
const ANNOUNCE_MS = 500;

/** Takes assignments from the queue until the signal aborts, and says when Redis goes and when it is back. */
export async function work(place: Workplace, concurrency: number): Promise<void> {
  const { ctx, server, settings, store } = place;
  const id = randomUUID();
  let outage: Outage | undefined;
  let isReady = false;
  let isClosed = false;

  const report = (error?: unknown): void => {
    if (isClosed) return;
    outage ??= new Outage(server);
    const warning = outage.note(error);
    if (warning) ctx.log.warn(warning);
  };
  const onError = (error: Error): void => (isRefusal(error) ? report(error) : ctx.log.debug(error.message));
  store.client.on("reconnecting", () => report());
  store.client.on("error", onError);
  const intake = await openIntake(place, concurrency, onError);

  /** Tells controllers how many commands this worker has room for. It is also how an idle worker finds Redis gone. */
  const announce = async (): Promise<void> => {
    await store.announce(id, ctx.signal.aborted ? intake.serving.size : concurrency, settings.lostTime);
    if (outage) ctx.log(`Redis at ${server.host} is back`);
    outage = undefined;
    if (isReady) return;
    isReady = true;
    const message = `ready for the queue "${settings.queue}" at ${server.host}, ${concurrency} at a time`;
    intake.ready.then(() => ctx.log(message)).catch(report);
  };
  const keepAnnouncing = async (): Promise<void> => {
    for (; !isClosed; await sleep(ANNOUNCE_MS, undefined, { ref: false })) await announce().catch(report);
  };
  intake.ready.catch(report);
  void keepAnnouncing();

  ctx.defer(async () => {
    await intake.stop();
    if (intake.serving.size) ctx.log(`finishing ${intake.serving.size} running; signal again to end now`);
    do {
      await Promise.allSettled(intake.serving);
      announce().catch(report);
      // A moment for what is on its way: the last word to Redis, or an assignment that was being fetched.
      await sleep(RETRY_MS);
    } while (intake.serving.size);
    isClosed = true;
    await intake.close();
  });
  if (!ctx.signal.aborted) await once(ctx.signal, "abort");
}
