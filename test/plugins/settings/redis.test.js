import { expect, onTestFinished, test } from "vitest";
import { node } from "../../helpers/process.js";
import { freePort, ownRedis, startProxy, startRedis, testWithRedis } from "../../helpers/redis.js";
import { eventually, MAIN, openShop, startService } from "./rig.js";

/** A replica that is open. `sizes` has each pool size that it has applied. */
async function replica(store, options) {
  const sizes = [];
  const shop = openShop({ store, apply: ({ pool }) => sizes.push(pool.size), ...options });
  await shop.live.open();
  return { ...shop, sizes };
}

testWithRedis("every replica gets each commit, in one order", async () => {
  const { url } = await ownRedis();
  const replicas = await Promise.all([0, 1, 2].map(() => replica(url)));
  const stranger = await replica(url, { name: "other" });
  await Promise.all(
    replicas.flatMap(({ run }, one) => [1, 2, 3, 4].map((other) => run(`settings set pool size ${one + 2}${other}`))),
  );
  const order = (await replicas[0].run("settings history")).value.map(({ changes }) => changes[0].to).reverse();
  expect(new Set(order).size).toBe(12);
  for (const { sizes } of replicas) await eventually(() => expect(sizes).toEqual(order));
  expect((await stranger.run("settings history")).value).toEqual([]);
});

testWithRedis("a replica that was away keeps its values, refuses commits, and then catches up", async () => {
  const redis = await ownRedis();
  const proxy = await startProxy(redis.port);
  const [near, far] = [await replica(redis.url), await replica(proxy.url)];
  await far.run("settings set pool size 20");
  proxy.target = await freePort();
  proxy.cut();
  await eventually(() => expect(far.warnings.join()).toContain(`lost Redis at 127.0.0.1:${proxy.port}`));
  expect((await far.run("settings set pool size 99")).stderr).toBe(
    `shop: Commit failed: lost Redis at 127.0.0.1:${proxy.port}\n`,
  );
  for (const size of [30, 40]) await near.run(`settings set pool size ${size}`);
  expect(far.live.values.pool.size).toBe(20);
  proxy.target = redis.port;
  await eventually(() => expect(far.sizes).toEqual([20, 30, 40]));
});

testWithRedis("a service starts without Redis, and one that comes back empty is given the commits again", async () => {
  const port = await freePort();
  const url = `redis://:hunter2@127.0.0.1:${port}`;
  const first = await replica(url);
  expect(first.warnings.join()).toMatch(/^settings: cannot reach Redis at 127.0.0.1:\d+: .* commits are refused$/);
  let redis;
  onTestFinished(() => redis.stop());
  redis = await startRedis(port, "--requirepass", "hunter2");
  await (await replica(url))
    .run("settings set pool size 20")
    .then(() => eventually(() => expect(first.sizes).toEqual([20])));

  await redis.stop();
  redis = await startRedis(port, "--requirepass", "hunter2");
  await eventually(() =>
    expect(redis.cli("-a", "hunter2", "GET", "bosun:{settings:shop}")).toContain('"pool size": 20'),
  );
  expect([first.sizes, first.warnings.join().includes("hunter2")]).toEqual([[20], false]);
});

testWithRedis("a timer is carried out once, though its process has gone, and a one-shot run ends", async () => {
  const { url } = await ownRedis();
  const replicas = await Promise.all([0, 1, 2].map(() => replica(url)));
  const { code } = await node([MAIN, "settings", "set", "pool", "size", "20", "--for", "100ms"], {
    env: { STORE: url },
  });
  for (const { sizes } of replicas) await eventually(() => expect(sizes).toEqual([20, 10]));
  expect([code, (await replicas[0].run("settings history")).value.length]).toEqual([0, 2]);
});

testWithRedis("a new replica leaves an unconfirmed commit alone, unless its owner has been killed", async () => {
  const redis = await ownRedis();
  const { operator, kill } = await startService(redis.url);
  await operator.say("configure; set pool size 50; commit confirmed", "unless confirmed");
  const bystander = await replica(redis.url);
  expect(bystander.live.values.pool.size).toBe(50);
  await kill();
  await eventually(() => expect(redis.cli("PUBSUB", "NUMSUB", "bosun:{settings:shop}:commits")).toMatch(/\n1\n$/));
  expect((await replica(redis.url)).live.values.pool.size).toBe(10);
  await eventually(() => expect(bystander.sizes).toEqual([50, 10]));
});

test("a URL that is not of Redis stops the start", async () => {
  await expect(openShop({ store: "postgres://127.0.0.1/shop" }).live.open()).rejects.toThrow(
    "the Redis URL must have the form",
  );
});
