import { command } from "bosun";
import { serve } from "bosun/daemon";
import { expect, test as plainTest } from "vitest";
import { testWithRedis as test } from "../../../helpers/redis.js";
import { fleetAt, listed, SECRET, sharedRedis } from "./rig.js";
import { shop } from "./shop.js";

const redis = sharedRedis();

async function mixed() {
  const fleet = fleetAt(redis.url);
  const labels = { "web-1": { zone: "eu" }, "web-2": { zone: "us" }, "job-1": { zone: "eu", tier: "slow" } };
  const [asker] = await Promise.all(
    Object.keys(labels).map((name) => fleet.add(name, { fleet: { labels: labels[name] } })),
  );
  return { ...fleet, asker };
}

test("fleet list shows name, labels, version, age and load", async () => {
  const { asker } = await mixed();
  const { stdout, value } = await asker.run("fleet list zone=eu");
  expect(stdout).toMatch(/^NAME +LABELS +VERSION +AGE +LOAD\njob-1 +zone=eu,tier=slow +1\.2\.0 +\d+[sm] +\d+%\nweb-1 /);
  const [age, load] = [expect.any(Number), expect.any(Number)];
  expect(value[1]).toEqual({ name: "web-1", labels: { zone: "eu" }, version: "1.2.0", age, load });
});

test("selectors take names, globs, labels and exclusions", async () => {
  const { asker } = await mixed();
  const chosen = {
    all: "job-1,web-1,web-2",
    "web-2,job-1": "job-1,web-2",
    "web-*": "web-1,web-2",
    "???-1": "job-1,web-1",
    "zone=eu": "job-1,web-1",
    "zone=eu,zone=us": "job-1,web-1,web-2",
    "zone=e*,tier=slow": "job-1",
    "web-*,zone=eu": "web-1",
    "tier!=slow": "web-1,web-2",
    "all,!web-1": "job-1,web-2",
  };
  for (const [selector, names] of Object.entries(chosen))
    expect(String((await asker.run(["on", selector, "stats"])).value.map(({ member }) => member)), selector).toBe(
      names,
    );
});

test("a selector that matches nobody, or has a part that does, runs nothing", async () => {
  const { asker, events } = await mixed();
  const advice = "Write it as in web-1,web-2 or web-*,zone=eu, with no spaces";
  const messages = {
    "rack=7": 'no member matches "rack=7". See "fleet list"',
    "web-1,jbo-1": 'no member matches "jbo-1". Did you mean "job-1"?',
    "all,!jbo-1": 'no member matches "!jbo-1". Did you mean "job-1"?',
    "web-2,zone=eu": 'no member matches "web-2,zone=eu". See "fleet list"',
    "web-1,": `a part of the selector is empty. ${advice}`,
    "zone==eu": `"zone==eu" is not a name, a glob or a label. ${advice}`,
  };
  for (const [selector, message] of Object.entries(messages))
    expect((await asker.run(`on ${selector} flush`)).stderr).toBe(`shop: ${message}\n`);
  expect(events).toEqual([]);
});

test("two members of one name are both listed, and can be told apart", async () => {
  const fleet = fleetAt(redis.url);
  const [asker] = await fleet.addAll("web-1", "web-1");
  const names = (await asker.run("fleet list")).value.map(({ name }) => name);
  expect(names).toEqual([expect.stringMatching(/^web-1@[\da-f]{6}$/), expect.stringMatching(/^web-1@[\da-f]{6}$/)]);
  expect((await asker.run("on web-1 flush")).stdout).toBe(`${names.join(", ")}: Flushed\n`);
  expect((await asker.run(`on ${names[1]} stats`)).value).toEqual([{ member: names[1], size: 99, hits: 2 }]);
});

test("a member that closes its server, or whose process exits, is gone at once", async () => {
  const fleet = fleetAt(redis.url);
  const [[asker, closing], replica] = await Promise.all([fleet.addAll("web-1", "web-2"), fleet.spawn("web-3")]);
  await listed(asker, ["web-1", "web-2", "web-3"]);
  replica.child.kill("SIGTERM");
  await Promise.all([closing.server.close(), replica.ended]);
  expect((await asker.run("on all flush")).stderr).toBe("1 succeeded, 0 failed, 0 silent\n");
});

test("a command that blocks its member for longer than Redis may take to answer still succeeds", async () => {
  const fleet = fleetAt(redis.url);
  const [asker, replica] = await Promise.all([fleet.add("web-1"), fleet.spawn("web-2")]);
  await listed(asker, ["web-1", "web-2"]);
  expect(await asker.run("on web-2 freeze 3200")).toMatchObject({ code: 0, stdout: "freezing\nthawed\n" });
  expect(replica.seen.stderr).toBe("");
});

test("members whose clocks are a minute off run what they have accepted", async () => {
  const fleet = fleetAt(redis.url);
  const skewed = ["-60000", "60000"].map((SKEW, index) => fleet.spawn(`web-${index + 2}`, { env: { SKEW } }));
  const [asker] = await Promise.all([fleet.add("web-1"), ...skewed]);
  await listed(asker, ["web-1", "web-2", "web-3"]);
  expect((await asker.run("on all flush")).stdout).toBe("web-1, web-2, web-3: Flushed\n");
});

test("the program's own command of the same name wins", async () => {
  const asker = await fleetAt(redis.url).add("web-1", { commands: { on: command({ run: () => "lights on" }) } });
  expect((await asker.run("on")).stdout).toBe("lights on\n");
});

plainTest.each([
  [{ secret: "hunter2" }, "fleet.secret must have at least 32 characters. Make one with: openssl rand -base64 32"],
  [{ secret: undefined }, "fleet.secret must have at least 32 characters"],
  [{ secret: [SECRET, "short"] }, "fleet.secret must have at least 32 characters"],
  [{ secret: [SECRET, SECRET, SECRET] }, "fleet.secret must be one secret, or two during a rotation"],
  [{ redis: "localhost:6379" }, "the Redis URL must have the form redis://host:port"],
  [{ name: "web 1" }, 'fleet.name is "web 1", but must have up to 128 letters'],
  [{ name: "all" }, 'fleet.name cannot be "all"'],
  [{ labels: { zone: "eu,us" } }, 'the label "zone" is "eu,us", but must have'],
])("%j is refused at the start", async (options, message) => {
  const fleet = { redis: redis.url ?? "redis://127.0.0.1:1", secret: SECRET, ...options };
  await expect(serve(shop("web-1"), { fleet })).rejects.toThrow(message);
});
