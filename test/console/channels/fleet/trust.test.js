import { command } from "bosun";
import Redis from "ioredis";
import { expect, onTestFinished } from "vitest";
import { startProxy, testWithRedis as test } from "../../../helpers/redis.js";
import { eventually, fleetAt, listed, OTHER_SECRET, SECRET, sharedRedis } from "./rig.js";

const redis = sharedRedis();

/** Records all that a fleet publishes. `publish` sends a message of the test's own. */
async function tap({ group }) {
  const [listener, writer] = [new Redis(redis.url), new Redis(redis.url)];
  onTestFinished(() => [listener, writer].forEach((client) => void client.disconnect()));
  const messages = [];
  listener.on("pmessageBuffer", (_, channel, message) => messages.push([String(channel), message]));
  await listener.psubscribe(`*${group}*`);
  return { messages, writer, publish: (all) => Promise.all(all.map((message) => writer.publish(...message))) };
}

test("Redis sees no name, label, word or result", async () => {
  const fleet = fleetAt(redis.url);
  const { messages, writer } = await tap(fleet);
  const asker = await fleet.add("web-1", { fleet: { labels: { zone: "antarctica" } } });
  expect((await asker.run("on all echo marmalade")).stdout).toBe("web-1: marmalade\n");
  await eventually(() => expect(messages.length).toBeGreaterThanOrEqual(4));
  const stored = await writer.mget(await writer.keys(`*${fleet.group}*:member:*`));
  const seen = [...messages.flat(), ...stored, ...stored.map((text) => Buffer.from(text, "base64"))].join();
  expect(seen).not.toMatch(/web-1|antarctica|marmalade|admin/);
});

test("messages that are repeated, altered or sent elsewhere run nothing", async () => {
  const fleet = fleetAt(redis.url);
  const [asker, other] = await fleet.addAll("web-1", "web-2");
  const { messages, publish } = await tap(fleet);
  await asker.run("on all flush");
  await eventually(() => expect(messages.length).toBeGreaterThanOrEqual(7));
  const recorded = messages.splice(0);
  const flipped = (bytes, at) => Buffer.from(bytes.map((byte, index) => (index === at ? byte ^ 1 : byte)));
  await publish(recorded);
  await publish(recorded.flatMap(([channel]) => recorded.map(([, message]) => [channel, message])));
  await publish(recorded.flatMap(([to, bytes]) => [0, 5, 20, 30].map((at) => [to, flipped(bytes, at)])));
  await publish(recorded.flatMap(([to, bytes]) => [0, 1, 30].map((length) => [to, bytes.subarray(0, length)])));

  expect((await asker.run("on all echo still")).stdout).toBe("web-1, web-2: still\n");
  expect(fleet.events.toSorted()).toEqual(["web-1 flush", "web-2 flush"]);
  expect([...asker.faults, ...other.faults]).toEqual([]);
});

test("a go-ahead that Redis holds back is not run late", async () => {
  const fleet = fleetAt(redis.url);
  const proxy = await startProxy(redis.port);
  const asker = await fleet.add("web-1");
  await fleet.add("web-2", { fleet: { redis: proxy.url } });
  // The knock is short. The go-ahead, with the request in it, is the only long message on its way to web-2.
  const held = [];
  proxy.holds = (bytes, deliver) => bytes.length > 2000 && held.push(deliver);
  const running = asker.run(`on web-2 flush --fail-on ${"x".repeat(2000)}`);
  await eventually(() => expect(held.length).toBe(1));
  proxy.holds = (_, deliver) => held.push(deliver);
  const since = performance.now();
  await eventually(() => expect(performance.now() - since).toBeGreaterThan(3000));
  proxy.holds = undefined;
  for (const deliver of held) deliver();
  expect((await running).error.message).toBe("0 succeeded, 1 failed, 0 silent. Failed: web-2 (lost, and may have run)");
  expect(fleet.events).toEqual([]);
});

test("a member with another secret is left out, and two secrets bridge a rotation", async () => {
  const fleet = fleetAt(redis.url);
  const old = await fleet.add("old");
  const both = await fleet.add("both", { fleet: { secret: [OTHER_SECRET, `${SECRET}\n`] } });
  await fleet.add("new", { fleet: { secret: OTHER_SECRET } });
  expect((await both.run("on all flush")).stdout).toBe("both, new, old: Flushed\n");
  expect(fleet.events.toSorted()).toEqual(["both flush", "new flush", "old flush"]);
  expect(await old.run("on all flush")).toMatchObject({
    stdout: "both, old: Flushed\n",
    stderr: "warning: 1 member is left out, for having another secret\n2 succeeded, 0 failed, 0 silent\n",
  });
});

test("a member of a later protocol is left out, and that is said", async () => {
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1");
  redis.cli("SET", `bosun:fleet:{${fleet.group}}:member:later`, Buffer.alloc(60, 2).toString("base64"));
  redis.cli("SADD", `bosun:fleet:{${fleet.group}}:members`, "later");
  expect((await asker.run("fleet list")).stderr).toBe(
    "warning: 1 member is left out, for having version 2 of the fleet's protocol, and not 1\n",
  );
});

test("each member checks the role against its own tree and its own roles", async () => {
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1");
  await fleet.add("web-2", { commands: { flush: command({ role: "admin", run: () => "Flushed" }) } });
  await fleet.add("web-3", { roles: ["guest", "admin"] });
  const { stdout, stderr } = await asker.run("on all flush", { user: "operator" });
  expect(stdout).toBe("web-1: Flushed\n");
  expect(stderr).toMatch(/^web-2: .*needs the role admin\nweb-3: there is no role "operator" on this member\n/);
  expect(fleet.events).toEqual(["web-1 flush"]);
});

test("a member's own limit on sessions holds", async () => {
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1");
  await (await fleet.add("web-2", { limits: { sessions: 1 } })).logIn();
  await listed(asker, ["web-1", "web-2"]);
  expect((await asker.run("on all flush")).stderr).toContain("web-2: too many sessions: the limit is 1\n");
});

test("both ends audit who asked, and neither keeps a secret", async () => {
  const fleet = fleetAt(redis.url);
  const [asker, other] = await fleet.addAll("web-1", "web-2");
  const lines = ({ audit }) => audit.splice(0).filter(({ event }) => event === "command");
  for (const request of ["on web-2 unlock --key hunter2", ["on", "web-2", "unlock", "--key", "hunter2"]]) {
    expect((await asker.run(request, { user: "viewer" })).stdout).toBe("7 characters\n");
    expect(JSON.stringify([asker.audit, other.audit])).not.toContain("hunter2");
    expect(lines(asker)).toMatchObject([{ user: "viewer", channel: "web", line: "on web-2 unlock --key ***" }]);
    expect(lines(other)).toMatchObject([
      { user: "viewer", role: "viewer", channel: "fleet", address: "web-1", line: "unlock --key ***", exitCode: 0 },
    ]);
  }
  await asker.run("on web-2 unknown --key hunter2");
  expect(lines(asker)[0].line).toBe("on web-2 *** *** ***");

  const { say } = await asker.logIn();
  await say("on web-2 unlock --key hunter2", "shop> ");
  await say("on web-2 stats", "shop> ");
  expect(await say("history", "shop> ")).toBe("history\r\n    1  on web-2 stats\r\nshop> ");
});
