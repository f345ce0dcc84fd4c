import { invoke } from "bosun/testing";
import { expect } from "vitest";
import { createApp } from "./fixtures/app.js";
import { eventually, ownRedis, ownWorker, startProxy, testWithRedis as test } from "./rig.js";

/** An idle worker that has run one command, and reaches Redis through a proxy. */
async function setUp() {
  const redis = await ownRedis();
  const proxy = await startProxy(redis.port);
  const worker = await ownWorker({ redis: proxy.url });
  expect((await invoke(createApp("queue", { redis: redis.url }), "sum 1")).stdout).toBe("Sum: 1\n");
  await worker.said("ended sum");
  const terminate = () => worker.child.kill("SIGTERM") && worker.exited;
  return { redis, proxy, worker, terminate };
}

test("SIGTERM ends an idle worker whose Redis has long been gone", async () => {
  const { redis, proxy, terminate } = await setUp();
  await redis.stop();
  // Four connections try four times a second, so this is over 6 s, by when BullMQ has begun a reconnection of its own.
  const enough = proxy.accepted + 104;
  await eventually(() => expect(proxy.accepted).toBeGreaterThan(enough));
  expect(await terminate()).toEqual([0, null]);
});

test("an idle worker notices silence, and SIGTERM ends it", async () => {
  const { proxy, worker, terminate } = await setUp();
  proxy.isMute = true;
  proxy.silence();
  await worker.said(`warning: lost Redis at 127.0.0.1:${proxy.port}; trying again\n`);
  expect(await terminate()).toEqual([0, null]);
});

test("SIGTERM ends a worker that has yet to notice the silence", async () => {
  const { proxy, terminate } = await setUp();
  proxy.silence();
  expect(await terminate()).toEqual([0, null]);
});
