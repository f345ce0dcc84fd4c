import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { createApp } from "./fixtures/app.js";
import {
  begin,
  envFor,
  eventually,
  freePort,
  MAIN,
  ownRedis,
  ownWorker,
  startProxy,
  testWithRedis as test,
} from "./rig.js";

/** A worker and a controller that reach Redis through a proxy. */
async function setUp() {
  const redis = await ownRedis("--repl-diskless-sync-delay", "0");
  const proxy = await startProxy(redis.port);
  const options = { redis: proxy.url };
  const worker = await ownWorker(options);
  const gate = join(tempFolder(), "gate");
  const startJob = async () => {
    const shell = start(process.execPath, [MAIN, "shell"], { env: envFor("queue", options) });
    shell.child.stdin.write(`gated ${gate} &\n`);
    await shell.until("[1] started");
    await eventually(() => expect(existsSync(`${gate}.starts`)).toBe(true));
    return () => {
      writeFileSync(gate, "");
      shell.child.stdin.end("jobs wait\n");
      return shell.ended;
    };
  };
  return {
    redis,
    proxy,
    worker,
    gate,
    startJob,
    app: createApp("queue", options),
    at: `Redis at 127.0.0.1:${proxy.port}`,
  };
}

/** Makes a server the replica of one that does not exist. */
const demote = async (redis) => redis.cli("REPLICAOF", "127.0.0.1", String(await freePort()));

test("a job and its worker follow a failover that leaves their connections open", async () => {
  const { redis, proxy, worker, gate, startJob, app, at } = await setUp();
  const second = await ownRedis("--replicaof", "127.0.0.1", String(redis.port));
  const finish = await startJob();
  await eventually(() => expect(second.cli("KEYS", "*:v1:*:events").trim()).not.toBe(""));
  second.cli("REPLICAOF", "NO", "ONE");
  proxy.target = second.port;
  await demote(redis);
  await worker.said(`${at} is back\n`);
  expect(worker.log).toMatch(/warning: .*Redis at .*; trying again\n/);
  expect(await finish()).toMatchObject({
    code: 0,
    stdout: "at the gate\npassed with 0\n",
    stderr: expect.stringMatching(/warning: .*Redis at .*; trying again\n/),
  });
  expect(readFileSync(`${gate}.starts`, "utf8")).toBe(`${worker.child.pid}\n`);
  expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
});

test("a server that stays a replica is named as one, and is used again once it is a primary", async () => {
  const { redis, worker, gate, app, at } = await setUp();
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  await demote(redis);
  await worker.said(`warning: ${at} is a read-only replica; trying again\n`);
  expect((await invoke(app, "sum 1")).stderr).toContain(`app: ${at} did not take the command: READONLY`);
  expect((await run.ended).stderr).toBe(`app: ${at} is a read-only replica. The command may still run on a worker\n`);
  expect(worker.log).not.toContain("is back");
  redis.cli("REPLICAOF", "NO", "ONE");
  await worker.said(`${at} is back\n`);
  expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
});

test("a command in the foreground outlasts a short break, and says so", async () => {
  const { proxy, gate, app, at } = await setUp();
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  proxy.cut();
  await run.until(`warning: lost ${at}; connected again\n`);
  writeFileSync(gate, "");
  expect(await run.ended).toMatchObject({ code: 0, stdout: "at the gate\npassed with 0\n" });
});

test("replies that were never asked for end neither a controller nor a worker", async () => {
  const { proxy, worker, startJob, at } = await setUp();
  const finish = await startJob();
  proxy.say("$-1\r\n".repeat(50));
  await worker.said(`${at} is back\n`);
  expect(await finish()).toMatchObject({ code: 0, stdout: "at the gate\npassed with 0\n" });
});

test("a job and its worker give up silent connections for new ones", async () => {
  const { proxy, worker, startJob, at } = await setUp();
  const finish = await startJob();
  proxy.silence();
  await worker.said(`warning: lost ${at}; trying again\n`);
  await worker.said(`${at} is back\n`);
  expect(await finish()).toMatchObject({
    code: 0,
    stdout: "at the gate\npassed with 0\n",
    stderr: expect.stringContaining(`warning: lost ${at}; trying again\n`),
  });
});

test("on silent connections a command fails, and the next gets through on new ones", async () => {
  const { proxy, gate, app, at } = await setUp();
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  proxy.silence();
  expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
  expect((await run.ended).stderr).toBe(`app: lost ${at}. The command may still run on a worker\n`);
});
