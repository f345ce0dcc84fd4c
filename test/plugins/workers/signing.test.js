import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { invoke } from "bosun/testing";
import { workers } from "bosun/workers";
import { Queue } from "bullmq";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { createApp } from "./fixtures/app.js";
import { begin, eventually, hasRedis, ownWorker, startRedis, testWithRedis } from "./rig.js";

const [SECRET, OTHER] = ["0123456789abcdefghijklmnopqrstuvwxyz", "zyxwvutsrqponmlkjihgfedcba9876543210"];
const CHANGED = "refuses this command: it was signed with another secret, or has been changed in Redis";
let redis;

beforeAll(async () => {
  if (hasRedis) redis = await startRedis();
});
afterAll(() => redis?.stop());

/** A queue of this test's own. `submit` leaves a command waiting there, and gives its key. */
function setUp() {
  const options = { redis: redis.url, queue: randomUUID() };
  const appWith = (secret) => createApp("queue", { ...options, secret });
  const keys = () => redis.cli("KEYS", `bosun:${options.queue}:v1:${"?".repeat(36)}`).match(/\S+/g) ?? [];
  async function submit(argv) {
    const earlier = keys();
    const run = begin(appWith(SECRET), argv);
    const key = await vi.waitUntil(() => keys().find((one) => !earlier.includes(one)), { timeout: 30_000 });
    return { ...run, key, id: key.slice(-36) };
  }
  return { ...options, appWith, submit, hire: (secret) => ownWorker({ ...options, secret }) };
}

test("a short secret is refused at the start", () => {
  for (const secret of ["hunter2", "", [SECRET, "hunter2"]])
    expect(() => workers({ secret })).toThrow("workers(): secret must have at least 32 characters");
});

testWithRedis(
  "a worker with a secret runs only what is signed with it, and two secrets bridge a rotation",
  async () => {
    const { appWith, hire } = setUp();
    await hire(SECRET);
    const sum = (secret) => invoke(appWith(secret), "sum 2 3");
    for (const secret of [SECRET, [OTHER, SECRET]]) expect((await sum(secret)).stdout).toBe("Sum: 5\n");
    expect((await sum(OTHER)).stderr).toContain(CHANGED);
    expect((await sum(undefined)).stderr).toContain("it is not signed. Give its controller the same secret");
    expect((await invoke(appWith(SECRET), "interview", { answers: ["Ann", "red"] })).value).toEqual(["Ann", "red"]);
  },
);

testWithRedis("a worker with no secret runs signed and unsigned commands", async () => {
  const { appWith, hire } = setUp();
  await hire(undefined);
  for (const secret of [undefined, SECRET]) expect((await invoke(appWith(secret), "sum 2 3")).stdout).toBe("Sum: 5\n");
});

testWithRedis("a command that is changed in Redis, or given another's signature, does not run", async () => {
  const { submit, hire } = setUp();
  const field = (key, name) => redis.cli("HGET", key, name).trim();
  const honest = await submit(["sum", "1"]);
  const asAdmin = { ...deserialize(Buffer.from(field(honest.key, "body"), "base64")), user: { role: "admin" } };
  const changes = [
    ["body", serialize(asAdmin).toString("base64")],
    ["secrets", serialize({}).toString("base64")],
    ["retries", "9"],
    ["signature", field(honest.key, "signature")],
    ["signature", "nonsense é"],
  ];
  const runs = [];
  for (const change of changes) {
    runs.push(await submit(["sum", "1"]));
    redis.cli("HSET", runs.at(-1).key, ...change);
  }
  const worker = await hire([OTHER, SECRET]);
  expect((await honest.ended).stdout).toBe("Sum: 1\n");
  for (const run of runs) expect((await run.ended).stderr).toContain(CHANGED);
  expect(worker.log.match(/started /g)).toHaveLength(1);
});

testWithRedis("a command that is put back in Redis does not run again, and nor does an old one", async () => {
  const { queue, submit, hire, appWith } = setUp();
  const gate = join(tempFolder(), "gate");
  writeFileSync(gate, "");
  const { key, id, ended } = await submit(["gated", gate]);
  redis.cli("COPY", key, `copy-${id}`);
  const worker = await hire(SECRET);
  expect((await ended).code).toBe(0);

  const bull = new Queue(queue, { connection: { host: "127.0.0.1", port: redis.port }, prefix: "bosun" });
  onTestFinished(() => bull.close());
  await eventually(async () => expect(await bull.getJob(id)).toBeUndefined());
  redis.cli("RENAME", `copy-${id}`, key);
  await bull.add("task", {}, { jobId: id });
  await worker.said(`ended ${id}: bad-signature`);
  expect(readFileSync(`${gate}.starts`, "utf8")).toMatch(/^\d+\n$/);

  const { now } = Date;
  Date.now = () => now() - 25 * 3_600_000;
  onTestFinished(() => void Object.assign(Date, { now }));
  expect((await invoke(appWith(SECRET), "sum 1")).stderr).toContain("it was signed more than 24 hours ago");
});

testWithRedis("input that is written into Redis stops the command, and never reaches it", async () => {
  const { submit, hire } = setUp();
  await hire(SECRET);
  const { key, until, ended } = await submit(["gated", join(tempFolder(), "gate")]);
  await until("at the gate");
  redis.cli("XADD", `${key}:orders`, "*", "order", serialize({ kind: "reply", id: 1, value: true }).toString("base64"));
  expect((await ended).stderr).toContain("refuses this command's input: it is not signed");
});
