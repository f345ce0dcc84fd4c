import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { program, t } from "bosun";
import fc from "fast-check";
import { CHANNELS, DEEDS, PASSERS_BY, visit } from "./soak-visits.js";
import { dial } from "./wire.js";

/** How long a visit may take, and the service to come to rest. */
const PATIENCE_MS = 20_000;
/** Caches and the list of finished jobs still grow a little after the warm-up. */
const MEMORY_SLACK = 2 * 1024 * 1024;
const ROUNDS = 4;
/** Each worker process that waits in its pool keeps one pipe. */
const POOL_SIZE = 2;

const VISITS = [
  ...Object.entries(PASSERS_BY),
  ...Object.keys(CHANNELS).flatMap((channel) =>
    Object.keys(DEEDS).map((deed) => [`${deed}, on ${channel}`, (addresses) => visit(addresses, channel, deed)]),
  ),
];

await program({
  name: "soak",
  summary: "Drive a daemon on loopback, and check that it answers and comes back to its level",
  options: {
    seed: t.int({ help: "It chooses the visits; the default is a new one" }),
    seconds: t.number({ default: 120, min: 1, help: "How long the clients keep coming" }),
    clients: t.int({ default: 8, min: 1, max: 32, help: "How many at once" }),
  },
  async run({ seed = randomInt(2 ** 31), seconds, clients }, ctx) {
    ctx.print(`seed ${seed}`);
    const service = await startService(ctx);
    const fresh = await service.ask("measure");
    let level;
    // The first round is the warm-up, which sets the level of memory.
    for (let round = 1; round <= ROUNDS; round++) {
      const plan = fc.sample(fc.noBias(fc.constantFrom(...VISITS)), { seed: seed + round, numRuns: 10_000 });
      await starve(service);
      const visits = await Promise.race([drive(service, plan, clients, (seconds * 1000) / ROUNDS), service.failed]);
      const { sessions, handles, memory } = await atRest(service, fresh);
      level ??= memory;
      const size = `${(memory / 2 ** 20).toFixed(1)} MiB`;
      ctx.print(`round ${round}: ${visits} visits; then ${sessions} sessions, ${handles.length} handles, ${size}`);
      assert.ok(memory < level + MEMORY_SLACK, "memory has not come back to its level");
    }
    await inTime("closing", service.close());
    return "ok";
  },
}).main();

async function startService(ctx) {
  const folder = mkdtempSync(join(tmpdir(), "bosun-soak-"));
  ctx.defer(() => rmSync(folder, { recursive: true, force: true }));
  const script = fileURLToPath(new URL("soak-service.js", import.meta.url));
  const words = [process.execPath, "--expose-gc", "--max-old-space-size=128", script, folder, POOL_SIZE];
  const child = spawn("sh", ["-c", 'ulimit -n 512; exec "$@"', "sh", ...words], {
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  ctx.defer(() => child.kill("SIGKILL"));
  // Sending to a service that has ended fails, and its end is what gets reported.
  child.on("error", () => {});
  const exited = once(child, "exit");
  const failed = Promise.race([
    ...[child.stdout, child.stderr].map((stream) => once(stream, "data").then((text) => `the service said: ${text}`)),
    exited.then(([code, signal]) => `the service ended with ${signal ?? code}`),
  ]).then((problem) => Promise.reject(new Error(problem)));
  const reply = async () => (await inTime("the service", Promise.race([once(child, "message"), failed])))[0];
  return {
    addresses: await reply(),
    failed,
    ask: (order) => child.send(order) && reply(),
    close: async () => child.send("close") && assert.deepEqual(await exited, [0, null]),
  };
}

/** Knocks at every door while the service has no file descriptor left. */
async function starve(service) {
  assert.equal(await service.ask("starve"), "EMFILE");
  const clients = Object.values(service.addresses).map((address) => dial(address));
  await sleep(500);
  for (const { stream } of clients) stream.destroy();
  await service.ask("feed");
}

/** Runs the visits of a plan until the time is up. Resolves to how many there were. */
async function drive({ addresses }, plan, clients, milliseconds) {
  const deadline = Date.now() + milliseconds;
  let count = 0;
  const client = async () => {
    while (Date.now() < deadline) {
      const [name, run] = plan[count++ % plan.length];
      await inTime(name, run(addresses));
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return count;
}

/** The service's figures, once it has no more sessions and handles than when it was fresh. */
async function atRest(service, fresh) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(200)) {
    const found = await service.ask("measure");
    if (!found.sessions && found.handles.length <= fresh.handles.length + POOL_SIZE) return found;
    const left = `${found.sessions} sessions and the handles ${found.handles}, against ${fresh.handles}`;
    assert.ok(Date.now() < deadline, `the service has not come to rest: it has ${left}`);
  }
}

function inTime(name, work) {
  return new Promise((resolve, reject) => {
    const fail = (problem) => reject(new Error(`${name}: ${problem}`));
    const timer = setTimeout(fail, PATIENCE_MS, `no answer within ${PATIENCE_MS / 1000}s`);
    work.then(resolve, (error) => fail(error.message)).finally(() => clearTimeout(timer));
  });
}
