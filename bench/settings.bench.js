import { fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, fsyncSync, mkdtempSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { program, t } from "bosun";
import { entries, settings } from "bosun/settings";
import { invoke } from "bosun/testing";
import { child, interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";
import { startRedis } from "./redis.js";

const READ = new URL("settings/read.js", import.meta.url);
const REPLICA = new URL("settings/replica.js", import.meta.url);

export default async function benchSettings() {
  await reads();
  const folder = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  try {
    await commits(join(folder, "groups.json"), "100 groups of 100", groups());
    await commits(join(folder, "entries.json"), "2,500 entries of 4", namedEntries());
  } finally {
    rmSync(folder, { recursive: true });
  }
  await replicas();
}

async function reads() {
  for (const part of ["group", "entry"]) {
    const contestants = { "live.values": child(READ, "live", part), "a plain object": child(READ, "plain", part) };
    const samples = await interleave(contestants, 5);
    printSamples(
      `Settings: reading one value of ${part === "group" ? "a group" : "a named entry"}, after commits`,
      samples,
      "ns",
    );
    printRatio(samples, "live.values", "a plain object", { most: 1.1 });
  }
}

function many(count, prefix, make) {
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [prefix + at, make(at)]));
}

function groups() {
  return {
    schema: many(100, "s", () => many(100, "v", () => t.int())),
    values: many(100, "s", () => many(100, "v", (at) => at)),
    path: ["s50", "v50"],
  };
}

function namedEntries() {
  return {
    schema: { up: entries(many(4, "v", () => t.int())) },
    values: { up: many(2500, "s", () => many(4, "v", (at) => at)) },
    path: ["up", "s1250", "v2"],
  };
}

/** The whole command is timed, from its words to its printed diff. */
async function commits(store, shape, { schema, values, path }) {
  writeFileSync(store, JSON.stringify(values));
  const live = settings({ schema, store });
  const app = program({ name: "bench", plugins: [live] });
  let count = 100;
  const commit = async () => {
    const { code, stderr } = await invoke(app, ["settings", "set", ...path, String(count++)]);
    if (code) throw new Error(stderr);
  };
  // This fills the history too.
  while (count < 300) await commit();
  const bytes = readFileSync(store);
  const sync = (descriptor) => {
    fsyncSync(descriptor);
    closeSync(descriptor);
  };
  const write = (file) => {
    const descriptor = openSync(file, "w");
    writeFileSync(descriptor, bytes);
    sync(descriptor);
  };
  // A commit syncs the folder too, so that the file's name outlasts a power cut.
  const syncFolder = () => process.platform === "win32" || sync(openSync(dirname(store), "r"));
  const bare = () => {
    write(`${store}.bare`);
    syncFolder();
  };
  // The bare write can leave half a file. This is the least that cannot, and shows how much of a commit is the disk's.
  const replace = () => {
    write(`${store}.draft`);
    renameSync(`${store}.draft`, `${store}.replaced`);
    syncFolder();
  };
  const timed = (step) => async () => {
    const start = performance.now();
    for (let call = 0; call < 10; call++) await step();
    return (performance.now() - start) / 10;
  };
  const contestants = {
    "settings set": timed(commit),
    "write and sync": timed(bare),
    "write, sync and rename": timed(replace),
  };
  const samples = await interleave(contestants, 25);
  await live.close();
  printSamples(
    `Settings: a commit of one value among 10,000 (${shape}), in a file of ${Math.round(bytes.length / 1000)} kB`,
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
      const [heard] = await Promise.all([all(), invoke(app, ["settings", "set", "round", String(round)])]);
      if (heard.some(([value]) => value !== round)) throw new Error(`a replica has missed commit ${round}`);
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
