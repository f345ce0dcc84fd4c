import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Redis from "ioredis";
import { startMember } from "./fleet/member.js";
import { interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";
import { startRedis } from "./redis.js";

const HOST = new URL("fleet/host.js", import.meta.url);
/** About those of the sealed messages that carry `ping` and its result. */
const [REQUEST_BYTES, ANSWER_BYTES] = [305, 225];
const IDLE_SECONDS = 8;

export default async function benchFleet() {
  await withFleet(49, async ({ grow, compare }) => {
    await compare(await grow(1), "each in a process of its own", 60);
  });
  await withFleet(4, async ({ grow, compare, commandsSoFar }) => {
    const costs = [];
    let members = 0;
    for (const each of [62, 125, 250]) {
      members = await grow(each);
      costs.push((await compare(members, "in 5 processes", 11)) / members);
    }
    console.log("\nFleet: growth and idling");
    printFigure("time for each member, 1,001 / 249", costs[2] / costs[0], "x", { most: 1.25 });
    const before = await commandsSoFar();
    await sleep(IDLE_SECONDS * 1000);
    const rate = ((await commandsSoFar()) - before) / IDLE_SECONDS / members;
    printFigure("commands from an idle member", rate, "a second", { most: 1 });
  });
}

/** This process is a member too, and the one that asks. */
async function withFleet(processes, work) {
  const redis = await startRedis();
  if (!redis) return console.log("\nFleet: left out, since redis-server is not installed");
  const folder = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const socket = join(folder, "s");
  const hosts = Array.from({ length: processes }, () => fork(HOST));
  const stopMember = await startMember(redis.url, "asker", { socket });
  const [listener, writer, session] = [new Redis(redis.url), new Redis(redis.url), connect(socket)];

  async function grow(count) {
    for (const host of hosts) host.send({ redis: redis.url, count });
    await Promise.all(hosts.map((host) => once(host, "message", { signal: AbortSignal.timeout(100_000) })));
    const members = processes * count + 1;
    // On a busy machine, some join only after serve() has stopped waiting for them.
    for (let tries = 0; tries < 20 && !(await onAll(session)).startsWith(`${members} succeeded`); tries++)
      await sleep(500);
    return members;
  }

  async function compare(members, where, rounds) {
    const ours = async () => {
      const summary = await onAll(session);
      if (!summary.startsWith(`${members} succeeded`)) throw new Error(summary);
    };
    const bare = () => gather(listener, writer, members);
    const samples = await interleave({ "on all ping": timed(ours), "publish and gather": timed(bare) }, rounds);
    printSamples(`Fleet: a trivial command on ${members} members, ${where}`, samples, "ms");
    printRatio(samples, "on all ping", "publish and gather", { most: 2 });
    return quantile(samples["on all ping"], 0.5);
  }

  const commandsSoFar = async () => Number(/total_commands_processed:(\d+)/.exec(await writer.info("stats"))[1]);
  try {
    await listener.subscribe("answers");
    await work({ grow, compare, commandsSoFar });
  } finally {
    session.destroy();
    for (const client of [listener, writer]) client.disconnect();
    for (const host of hosts) host.kill();
    await stopMember();
    await redis.stop();
    rmSync(folder, { recursive: true });
  }
}

/** Resolves to the line that counts the members, or to an error's. */
function onAll(session) {
  return new Promise((resolve) => {
    let tail = "";
    session.on("data", function read(bytes) {
      tail = tail.slice(-200) + bytes;
      const last = /\d+ succeeded, \d+ failed, \d+ silent|% .*\n/.exec(tail);
      if (!last) return;
      session.off("data", read);
      resolve(last[0]);
    });
    session.write("on all ping\n");
  });
}

function gather(listener, writer, members) {
  const request = Buffer.alloc(REQUEST_BYTES);
  request.writeUInt16BE(ANSWER_BYTES);
  return new Promise((resolve) => {
    let left = members;
    listener.removeAllListeners("messageBuffer").on("messageBuffer", () => --left || resolve());
    writer.publish("requests", request);
  });
}

function timed(step) {
  return async () => {
    const start = performance.now();
    await step();
    return performance.now() - start;
  };
}
