import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { command, program } from "bosun";
import { invoke } from "bosun/testing";
import { handler, workers } from "bosun/workers";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { createApp } from "./fixtures/app.js";
import { begin, envFor, eventually, hasRedis, MAIN, startRedis, startWorker, testWithRedis } from "./rig.js";

const LOST = "app: the worker was lost while it ran this command, which may have done some or all of its work\n";
let redis;
let queues = 0;

beforeAll(async () => {
  if (hasRedis) redis = await startRedis();
});
afterAll(() => redis?.stop());

/** A queue of this test's own, with its workers. */
async function setUp(count, more = {}) {
  const options = { redis: redis.url, queue: `queue:${++queues}`, ...more };
  const hire = async () => {
    const worker = await startWorker(options);
    onTestFinished(worker.stop);
    return worker;
  };
  const staff = await Promise.all(Array.from({ length: count }, hire));
  const gate = join(tempFolder(), "gate");
  const starts = () => readFileSync(`${gate}.starts`, "utf8").trim().split("\n").map(Number);
  const busy = () => staff.find(({ child }) => child.pid === starts().at(-1));
  return { app: createApp("queue", options), options, staff, hire, gate, starts, busy };
}

/** Whether any value in Redis holds a text, plain or in base64. */
function isStored(text) {
  const dump = `local all = {}
    for _, key in ipairs(redis.call("KEYS", "*")) do
      local kind = redis.call("TYPE", key).ok
      if kind == "hash" then table.insert(all, redis.call("HVALS", key)) end
      if kind == "stream" then table.insert(all, redis.call("XRANGE", key, "-", "+")) end
      if kind == "string" then table.insert(all, redis.call("GET", key)) end
    end
    return all`;
  const values = redis.cli("EVAL", dump, "0").split("\n");
  return values.some((value) => value.includes(text) || Buffer.from(value, "base64").includes(text));
}

testWithRedis("a command whose worker is killed fails, and the other worker does not repeat it", async () => {
  const { app, gate, starts, busy } = await setUp(2, { lostTime: 1500 });
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  await busy().stop();
  expect(await run.ended).toMatchObject({ code: 1, stderr: LOST });
  await eventually(() => expect(redis.cli("KEYS", `bosun:queue%3A${queues}:*-*-*`).trim()).toBe(""));
  expect(starts()).toHaveLength(1);
});

testWithRedis("a lost worker is reported when no other is left, and the secret goes", async () => {
  const { app, gate, busy } = await setUp(1, { lostTime: 1500 });
  const run = begin(app, ["gated", gate, "--token", "hunter-one"]);
  await run.until("at the gate");
  await busy().stop();
  expect(await run.ended).toMatchObject({ code: 1, stderr: LOST });
  expect(isStored("hunter-one")).toBe(false);
});

testWithRedis("a command that is safe to repeat runs again on the other worker, and says so", async () => {
  const { app, gate, starts, busy } = await setUp(2, { lostTime: 1500 });
  const run = begin(app, ["safe", gate, "--token", "hunter-two"]);
  await run.until("at the gate");
  expect(isStored("hunter-two")).toBe(true);
  await busy().stop();
  await run.until("at the gate\nat the gate");
  writeFileSync(gate, "");
  expect(await run.ended).toEqual({
    code: 0,
    stdout: "at the gate\nat the gate\npassed with 10\n",
    stderr: "warning: the worker was lost; starting again (attempt 2 of 2)\n",
  });
  expect(new Set(starts()).size).toBe(2);
  expect(isStored("hunter-two")).toBe(false);
});

testWithRedis("a command that always crashes runs out of retries", async () => {
  const { code, stdout, stderr } = await invoke((await setUp(1)).app, "safe-die exit");
  expect([code, stdout]).toEqual([1, "last words\nlast words\n"]);
  expect(stderr).toMatch(/attempt 2 of 2\)\napp: the worker process exited with code 3\n$/);
});

testWithRedis("a command goes on when its controller is killed, and leaves no secret behind", async () => {
  const { options, gate, staff } = await setUp(1);
  const args = [MAIN, "safe", gate, "--token", "hunter-three"];
  const { child, until, ended } = start(process.execPath, args, { env: envFor("queue", options) });
  await until("at the gate");
  child.kill("SIGKILL");
  await ended;
  writeFileSync(gate, "");
  await eventually(() => expect(staff[0].log).toContain("ended safe"));
  expect(existsSync(`${gate}.passed`)).toBe(true);
  expect(isStored("hunter-three")).toBe(false);
});

testWithRedis("an answer leaves Redis once the worker has read it", async () => {
  const { app, gate } = await setUp(1);
  let isAsked = false;
  const answer = "hunter-four";
  const run = invoke(app, ["password", gate], { answers: [answer] });
  await eventually(() => {
    isAsked ||= isStored("at the gate");
    expect([isAsked, isStored(answer)]).toEqual([true, false]);
  });
  writeFileSync(gate, "");
  expect((await run).value).toBe(11);
});

testWithRedis(
  "with no worker a command says so and waits; a full queue refuses; a cancelled one never runs",
  async () => {
    const { app, gate, hire } = await setUp(0, { waiting: 2 });
    const [first, second] = [begin(app, ["gated", gate, "--token", "hunter-five"]), begin(app, ["sum", "2"])];
    await first.until(`warning: no worker is on the queue "queue:${queues}"; waiting for one\n`);
    await second.until("no worker");
    expect((await invoke(app, "sum 3")).stderr).toBe("app: the queue is full, with 2 waiting. Try again later\n");
    first.interrupt();
    expect((await first.ended).code).toBe(130);
    expect(isStored("hunter-five")).toBe(false);
    await hire();
    expect((await second.ended).stdout).toBe("Sum: 2\n");
    expect(existsSync(`${gate}.starts`)).toBe(false);
  },
);

testWithRedis("a worker that is told to stop finishes its command first", async () => {
  const { app, gate, staff } = await setUp(1);
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  staff[0].child.kill("SIGTERM");
  await eventually(() => expect(staff[0].log).toContain("finishing 1 running"));
  writeFileSync(gate, "");
  expect((await run.ended).code).toBe(0);
  expect(await staff[0].exited).toEqual([0, null]);
});

testWithRedis("a value or an item past the limit is refused", async () => {
  const { app } = await setUp(1);
  const size = 17 * 1024 * 1024;
  const tail = "is too large for the queue: the limit is 16 MiB\n";
  expect((await invoke(app, ["fail", "x".repeat(size)])).stderr).toBe(`app: a value ${tail}`);
  expect((await invoke(app, `count 2 --width ${size}`)).stderr).toBe(`app: an item or a write ${tail}`);
});

testWithRedis("the output before a write that is past the limit arrives", async () => {
  expect(await invoke((await setUp(1)).app, "oversize")).toMatchObject({ code: 1, stdout: "one\ntwo\nthree\n" });
});

testWithRedis("a worker runs only the handlers that its own program has", async () => {
  const { options } = await setUp(1);
  const run = handler({ module: new URL("./fixtures/handlers.js", import.meta.url), executor: "queue" });
  const newer = program({ name: "app", commands: { fresh: command({ run }) }, plugins: [workers(options)] });
  expect((await invoke(newer, "fresh")).stderr).toMatch(
    /has no handler for "fresh". Run the same version of app there/,
  );
});

testWithRedis("Redis going down is an error for a command, and a worker carries on when it is back", async () => {
  const own = await startRedis();
  onTestFinished(own.stop);
  const { app, gate, staff } = await setUp(1, { redis: own.url });
  const run = begin(app, ["gated", gate]);
  await run.until("at the gate");
  await own.stop();
  const at = `Redis at 127.0.0.1:${own.port}`;
  expect((await invoke(app, "sum 1")).stderr).toBe(
    `app: cannot reach ${at}: connect ECONNREFUSED 127.0.0.1:${own.port}\n`,
  );
  expect((await run.ended).stderr).toBe(`app: lost ${at}. The command may still run on a worker\n`);
  onTestFinished((await startRedis(own.port)).stop);
  expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
  expect(staff[0].log).toContain(`warning: lost ${at}; trying again\n`);
});

testWithRedis("a Redis that does not answer is an error too", async () => {
  const own = await startRedis();
  onTestFinished(own.stop);
  own.child.kill("SIGSTOP");
  expect((await invoke(createApp("queue", { redis: own.url }), "sum 1")).stderr).toMatch(/^app: cannot reach Redis at/);
});

testWithRedis("a wrong password is refused without being shown", async () => {
  const own = await startRedis(undefined, "--requirepass", "right");
  onTestFinished(own.stop);
  const { code, stderr } = await invoke(createApp("queue"), ["worker", "--redis", own.url.replace("//", "//:hunter@")]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^app: cannot reach Redis at [\d.:]+ WRONGPASS/)]);
  expect(stderr).not.toContain("hunter");
});

test("the queue and its worker need a Redis URL", async () => {
  const app = createApp("queue");
  expect((await invoke(app, "sum 1")).stderr).toContain("needs a Redis URL: workers({ redis })");
  expect((await invoke(app, "worker")).stderr).toBe("app: a worker needs a Redis server. Pass --redis <url>\n");
  expect((await invoke(app, "worker --redis localhost:1")).stderr).toContain("must have the form redis://host:port");
});
