import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { tempFolder } from "../../../helpers/files.js";
import { start } from "../../../helpers/process.js";
import { envFor, eventually, MAIN, startRedis, startWorker, testWithRedis } from "../../../plugins/workers/rig.js";

/** A shell whose job 1 waits at a gate, on a queue with one worker and a Redis of its own. */
async function startJob(more = {}) {
  const folder = tempFolder();
  const openRedis = async (port) => {
    const redis = await startRedis(port, "--dir", folder);
    onTestFinished(redis.stop);
    return redis;
  };
  const redis = await openRedis();
  const options = { redis: redis.url, ...more };
  const worker = await startWorker(options, "--concurrency", "2");
  onTestFinished(worker.stop);
  const shell = start(process.execPath, [MAIN, "shell", "-k"], { env: envFor("queue", options) });
  const gate = join(folder, "gate");
  shell.child.stdin.write(`gated ${gate} &\n`);
  await shell.until("[1] started");
  await eventually(() => expect(redis.cli("KEYS", "*:v1:*:events").trim()).not.toBe(""));
  const saveAndStop = () => {
    redis.cli("SHUTDOWN", "SAVE");
    return redis.exited;
  };
  return { redis, openRedis, saveAndStop, worker, shell, gate, at: `Redis at 127.0.0.1:${redis.port}` };
}

testWithRedis("a job runs on, once, through an outage that is longer than its worker's lease", async () => {
  const { redis, openRedis, saveAndStop, worker, shell, gate, at } = await startJob({ lostTime: 2000 });
  await saveAndStop();
  // No one finds Redis on another port, where the leases can be seen to run out.
  const aside = await openRedis();
  await eventually(() => expect(aside.cli("KEYS", "*").trim()).not.toMatch(/:(beat|watch|lock)$/m));
  aside.cli("SHUTDOWN", "SAVE");
  await aside.exited;
  const back = await openRedis(redis.port);
  // BullMQ hands the job out again, and it is put back because its first worker still has it.
  await eventually(() => expect(back.cli("ZCARD", "bosun:app:delayed")).toBe("1\n"));
  writeFileSync(gate, "");
  shell.child.stdin.end("jobs wait\n");
  expect(await shell.ended).toMatchObject({
    code: 0,
    stdout: "at the gate\npassed with 0\n",
    stderr: `[1] started: gated ${gate}\nwarning: lost ${at}; trying again\n`,
  });
  expect(readFileSync(`${gate}.starts`, "utf8")).toBe(`${worker.child.pid}\n`);
});

testWithRedis("a job fails, and its handler is stopped, when Redis comes back without its data", async () => {
  const { redis, openRedis, worker, shell, at } = await startJob();
  await redis.stop();
  await openRedis(redis.port);
  shell.child.stdin.end("jobs wait --json\n");
  const { code, stderr } = await shell.ended;
  expect([code, JSON.parse(stderr.trimEnd().split("\n").at(-1)).error]).toMatchObject([
    1,
    { code: "job-lost", message: `job 1 failed: ${at} no longer holds this command, which may or may not have run` },
  ]);
  await eventually(() => expect(worker.log).toContain("ended gated"));
});

testWithRedis("a job that cannot be cancelled in an outage says so, and can be once Redis is back", async () => {
  const { redis, openRedis, saveAndStop, shell, gate, at } = await startJob();
  await saveAndStop();
  shell.child.stdin.write("jobs cancel\n");
  await shell.until(`app: line 2: job 1 failed: lost ${at}. The command may still run on a worker\n`);
  await openRedis(redis.port);
  shell.child.stdin.end("jobs cancel 1\n");
  expect((await shell.ended).stdout).toContain(`[1] cancelled: gated ${gate}\n`);
});

testWithRedis("a Redis that is full is named by the worker, and the job ends once there is room", async () => {
  const { redis, worker, shell, gate, at } = await startJob();
  redis.cli("CONFIG", "SET", "maxmemory", "1");
  writeFileSync(gate, "");
  await eventually(() => expect(worker.log).toContain(`warning: ${at} refuses: OOM command not allowed`));
  redis.cli("CONFIG", "SET", "maxmemory", "0");
  shell.child.stdin.end("jobs wait\n");
  expect(await shell.ended).toMatchObject({ code: 0, stdout: "at the gate\npassed with 0\n" });
});
