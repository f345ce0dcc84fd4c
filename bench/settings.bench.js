import { fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, fsyncSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { program, t } from "bosun";
import { settings } from "bosun/settings";
import { invoke } from "bosun/testing";
import { child, interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";
import { startRedis } from "./redis.js";

const READ = new URL("settings/read.js", import.meta.url);
const REPLICA = new URL("settings/replica.js", import.meta.url);

export default async function benchSettings() {
  await reads();
  const folder = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  await commits(folder).finally(() => rmSync(folder, { recursive: true }));
  await replicas();
}

async function reads() {
  const samples = await interleave({ "live.values": child(READ, "live"), "a plain object": child(READ, "plain") }, 7);
  printSamples("Settings: reading one value, after commits", samples, "ns");
  printRatio(samples, "live.values", "a plain object", { most: 1.1 });
}

async function commits(folder) {
  const hundred = (prefix, make) => Object.fromEntries(Array.from({ length: 100 }, (_, at) => [prefix + at, make(at)]));
  const store = join(folder, "settings.json");
  writeFileSync(store, JSON.stringify(hundred("s", () => hundred("v", (at) => at))));
  const live = settings({ schema: hundred("s", () => hundred("v", () => t.int())), store });
  const app = program({ name: "bench", plugins: [live] });
  let count = 100;
  const commit = async () => {
    const { code, stderr } = await invoke(app, ["settings", "set", "s50", "v50", String(count++)]);
    if (code) throw new Error(stderr);
  };
  // This fills the history too.
  while (count < 300) await commit();
  const bytes = readFileSync(store);
  const write = () => {
    const descriptor = openSync(join(folder, "bare.json"), "w");
    writeFileSync(descriptor, bytes);
    fsyncSync(descriptor);
    closeSync(descriptor);
  };
  const timed = (step) => async () => {
    const start = performance.now();
    for (let call = 0; call < 10; call++) await step();
    return (performance.now() - start) / 10;
  };
  const samples = await interleave({ "settings set": timed(commit), "write and sync": timed(write) }, 25);
  await live.close();
  printSamples(
    `Settings: a commit of one value among 10,000, in a file of ${Math.round(bytes.length / 1000)} kB`,
    samples,
    "ms",
  );
  printRatio(samples, "settings set", "write and sync", { most: 3 });
}

async function replicas() {
  const redis = await startRedis();
  if (!redis) return console.log("\nSettings: the replicas are left out, since redis-server is not installed");
  const children = Array.from({ length: 20 }, () => fork(REPLICA, [redis.url]));
  const live = settings({ schema: { round: t.int() }, store: redis.url });
  const app = program({ name: "bench", plugins: [live] });
  const all = () => Promise.all(children.map((one) => once(one, "message", { signal: AbortSignal.timeout(60_000) })));
  try {
    await all();
    const delays = [];
    for (let round = -20; round < 300; round++) {
      const start = performance.now();
      await Promise.all([all(), invoke(app, ["settings", "set", "round", String(round)])]);
      if (round >= 0) delays.push(performance.now() - start);
    }
    console.log("\nSettings: from the command to the last of 20 replica processes, through Redis");
    printFigure("median", quantile(delays, 0.5), "ms");
    printFigure("99th percentile", quantile(delays, 0.99), "ms", { most: 100 });
  } finally {
    for (const one of children) one.kill();
    await live.close();
    await redis.stop();
  }
}
