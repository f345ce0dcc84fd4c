import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { createApp } from "./fixtures/app.js";
import { begin, eventually, ownRedis, ownWorker, startProxy, testWithRedis as test } from "./rig.js";

const full = (count) => `app: the queue is full, with ${count} waiting. Try again later\n`;

/** Starts the same command on each program at once. `refusals` gathers what those that are refused say. */
function burst(apps, argv) {
  const runs = apps.map((app) => begin(app, argv));
  const refusals = [];
  const ended = Promise.all(
    runs.map(async (run) => {
      const { code, stderr } = await run.ended;
      if (code === 1) refusals.push(stderr);
      return code;
    }),
  );
  const count = async (code) => (await ended).filter((other) => other === code).length;
  return { refusals, count, interrupt: () => runs.map((run) => run.interrupt()) };
}

test.each([1, 3])("of 300 commands from %i controllers, 100 wait, on two connections each", async (controllers) => {
  const redis = await ownRedis();
  // Commands share connections only if their URLs are the same.
  const proxies = await Promise.all(Array.from({ length: controllers }, () => startProxy(redis.port)));
  const apps = proxies.map(({ url }) => createApp("queue", { redis: url, waiting: 100 }));
  const senders = Array.from({ length: 300 }, (_, index) => apps[index % controllers]);
  const { refusals, count, interrupt } = burst(senders, ["sum", "1"]);
  await eventually(() => expect([refusals.length, redis.cli("LLEN", "bosun:app:wait")]).toEqual([200, "100\n"]));
  expect(new Set(refusals)).toEqual(new Set([full(100)]));
  expect(proxies.map(({ accepted }) => accepted)).toEqual(Array(controllers).fill(2));
  interrupt();
  expect(await count(130)).toBe(100);
  expect(redis.cli("LLEN", "bosun:app:wait")).toBe("0\n");
  await eventually(() => expect(redis.cli("INFO", "clients")).toContain("connected_clients:1\r"));
});

test.each([
  { waiting: 2, refused: 4 },
  { waiting: 0, refused: 6 },
])("idle workers take 4 of 10 commands, which do not count against waiting: $waiting", async ({ waiting, refused }) => {
  const options = { redis: (await ownRedis()).url, waiting };
  await Promise.all([ownWorker(options, "--concurrency", "3"), ownWorker(options, "--concurrency", "1")]);
  const gate = join(tempFolder(), "gate");
  const { refusals, count } = burst(Array(10).fill(createApp("queue", options)), ["gated", gate]);
  await eventually(() => expect(refusals).toEqual(Array(refused).fill(full(waiting))));
  writeFileSync(gate, "");
  expect(await count(0)).toBe(10 - refused);
});

test("a command that has ended leaves its room to the next at once", async () => {
  const options = { redis: (await ownRedis()).url, waiting: 0 };
  await ownWorker(options, "--concurrency", "1");
  const app = createApp("queue", options);
  for (let count = 0; count < 20; count++) expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
});

test("a worker that has died leaves no room behind", async () => {
  const redis = await ownRedis();
  const options = { redis: redis.url, waiting: 1, lostTime: 1000 };
  await (await ownWorker(options, "--concurrency", "4")).stop();
  await eventually(() => expect(redis.cli("EXISTS", "bosun:app:staff")).toBe("0\n"));
  const { refusals, count, interrupt } = burst(Array(3).fill(createApp("queue", { redis: redis.url, waiting: 1 })), [
    "sum",
    "1",
  ]);
  await eventually(() => expect(refusals).toEqual([full(1), full(1)]));
  interrupt();
  expect(await count(130)).toBe(1);
});
