import { expect, onTestFinished } from "vitest";
import {
  freePort,
  ownCluster,
  ownRedis,
  ownSentinel,
  startProxy,
  startRedis,
  testWithRedis as test,
} from "../../../helpers/redis.js";
import { eventually, fleetAt, listed } from "./rig.js";

const flushesBoth = (asker) =>
  eventually(async () => expect((await asker.run("on all flush")).stdout).toBe("web-1, web-2: Flushed\n"));

/** What `on all flush` gives the first time that it reaches Redis. */
const firstAnswer = (asker) =>
  eventually(async () => {
    const answer = await asker.run("on all flush");
    expect(answer.error?.code).not.toBe("redis-down");
    return answer;
  });

test("a silent member is named and never runs the command, and one that dies may have run it", async () => {
  const fleet = fleetAt((await ownRedis()).url);
  const [asker, frozen, doomed] = await Promise.all([
    fleet.add("web-1"),
    fleet.spawn("web-2", { env: { SKEW: "-60000" } }),
    fleet.spawn("web-3", { env: { SKEW: "60000" } }),
  ]);
  await listed(asker, ["web-1", "web-2", "web-3"]);
  frozen.child.kill("SIGSTOP");
  const rolling = asker.run("on web-2,web-3 --batch 1 flush");
  const holding = asker.run("on web-2,web-3 hold");
  await doomed.until("holding");
  doomed.child.kill("SIGKILL");
  expect(await holding).toMatchObject({
    code: 1,
    stderr: "shop: 0 succeeded, 1 failed, 1 silent. Failed: web-3 (lost, and may have run). Silent: web-2\n",
  });
  expect((await rolling).stderr).toBe("shop: 0 succeeded, 0 failed, 1 silent, 1 not asked. Silent: web-2\n");

  frozen.child.kill("SIGCONT");
  expect((await asker.run("on web-2 count 1 --pad 1")).code).toBe(0);
  expect((await frozen.until("item")).stdout).toBe("ready\nitem\n");
});

test("a Redis that is down at the start, or dies, costs only the fleet, and nobody is missed after it", async () => {
  const port = await freePort();
  const fleet = fleetAt(`redis://127.0.0.1:${port}`);
  const [asker] = await fleet.addAll("web-1", "web-2");
  const down = `cannot reach Redis at 127.0.0.1:${port}: connect ECONNREFUSED 127.0.0.1:${port}`;
  expect((await asker.run("on all flush")).error).toEqual({
    code: "redis-down",
    message: `the fleet is out of reach: ${down}`,
  });
  expect((await asker.run("stats")).value).toEqual({ size: 99, hits: 2 });

  const redis = await startRedis(port);
  onTestFinished(redis.stop);
  expect((await firstAnswer(asker)).stdout).toBe("web-1, web-2: Flushed\n");
  expect(asker.faults).toEqual([`${down}; trying again`]);

  fleet.events.length = 0;
  const holding = asker.run("on web-2 hold");
  await eventually(() => expect(fleet.events).toEqual(["web-2 holding"]));
  await redis.stop();
  expect((await holding).stderr).toContain("web-2 (lost, and may have run)");
  await eventually(() => expect(fleet.events.at(-1)).toBe("web-2 interrupted"));
});

test("after a restart that has lost the data, the members come back and none is missed", async () => {
  const redis = await ownRedis();
  const [asker] = await fleetAt(redis.url).addAll("web-1", "web-2");
  await redis.stop();
  onTestFinished((await startRedis(redis.port)).stop);
  expect((await firstAnswer(asker)).stdout).toBe("web-1, web-2: Flushed\n");
});

test("a connection that has gone silent is replaced, and the local console answers meanwhile", async () => {
  const proxy = await startProxy((await ownRedis()).port);
  const asker = await fleetAt(proxy.url).add("web-1");
  proxy.silence();
  const waiting = asker.run("on all flush");
  expect((await asker.run("stats")).code).toBe(0);
  expect((await waiting).error.message).toBe(`the fleet is out of reach: lost Redis at 127.0.0.1:${proxy.port}`);
  expect((await firstAnswer(asker)).stdout).toBe("web-1: Flushed\n");
});

test("a Redis that is full says so, and the fleet is back once it has room", async () => {
  const redis = await ownRedis("--maxmemory", "1");
  const asker = await fleetAt(redis.url).add("web-1");
  expect((await asker.run("on all flush")).stderr).toContain(`Redis at 127.0.0.1:${redis.port} refuses: OOM`);
  expect((await asker.run("stats")).code).toBe(0);
  redis.cli("CONFIG", "SET", "maxmemory", "0");
  expect((await asker.run("on all flush")).stdout).toBe("web-1: Flushed\n");
});

test("members follow Sentinel's failover", async () => {
  const { url, replica, failOver } = await ownSentinel();
  const fleet = fleetAt(url);
  const [asker] = await fleet.addAll("web-1", "web-2");
  await flushesBoth(asker);
  await eventually(() => expect(replica.cli("DBSIZE")).toBe("3\n"));
  await failOver();
  await eventually(() =>
    expect(replica.cli("PUBSUB", "NUMSUB", `bosun:fleet:{${fleet.group}}:to:all`)).toMatch(/\n2\n/),
  );
  await flushesBoth(asker);
});

test("members find their node of a cluster, and follow their keys to another", async () => {
  const { url, nodes, move } = await ownCluster();
  const fleet = fleetAt(url);
  const [asker] = await fleet.addAll("web-1", "web-2");
  await flushesBoth(asker);
  move(`{${fleet.group}}`);
  await flushesBoth(asker);
  expect(nodes.map((node) => node.cli("DBSIZE"))).toEqual(["0\n", "3\n"]);

  const mistaken = await fleetAt(nodes[0].url).add("web-3");
  expect((await mistaken.run("fleet list")).stderr).toContain(
    "is part of a cluster. Start its URL with redis+cluster://",
  );
});

test("members follow a cluster's failover", async () => {
  const { url, nodes } = await ownCluster();
  const [primary, replica] = nodes;
  primary.cli("CONFIG", "SET", "repl-diskless-sync-delay", "0");
  replica.cli("CLUSTER", "REPLICATE", primary.id);
  const [asker] = await fleetAt(url).addAll("web-1", "web-2");
  await eventually(() => expect(replica.cli("DBSIZE")).toBe("3\n"));
  await primary.stop();
  replica.cli("CLUSTER", "FAILOVER", "TAKEOVER");
  await flushesBoth(asker);
});
