import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { startServer } from "../../helpers/redis.js";
import { IS_WINDOWS } from "../../helpers/system.js";

export const MAIN = fileURLToPath(new URL("./fixtures/main.js", import.meta.url));

export {
  freePort,
  hasRedis,
  ownRedis,
  REDIS_PROBE,
  startProxy,
  startRedis,
  testWithRedis,
} from "../../helpers/redis.js";

/** How a worker process ends when its heap is full. */
export const OUT_OF_MEMORY = `${IS_WINDOWS ? "exited with code 134" : "was ended by SIGABRT"}, as happens when it runs out of memory`;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** The environment in which fixtures/main.js is the program of `createApp(executor, options)`. */
export function envFor(executor, options = {}) {
  const { PATH, NODE_PATH } = process.env;
  return { PATH, ...(NODE_PATH && { NODE_PATH }), EXECUTOR: executor, OPTIONS: JSON.stringify(options) };
}

/** A worker for one test. `said(text)` resolves once its log holds the text. */
export async function ownWorker(options, ...more) {
  const worker = await startWorker(options, ...more);
  onTestFinished(worker.stop);
  return Object.assign(worker, {
    said: (text) => eventually(() => worker.log.includes(text) || fail(text, worker.log)),
  });
}

export function startWorker({ redis, ...options }, ...more) {
  const args = [MAIN, "worker", "--redis", redis, ...more];
  return startServer(process.execPath, args, envFor("queue", options), "ready for the queue");
}

/** Starts a run that can be watched and interrupted. `ended` resolves to `{ code, stdout, stderr }`. */
export function begin(app, argv, screen = {}) {
  const controller = new AbortController();
  const seen = { stdout: "", stderr: "" };
  const [stdout, stderr] = ["stdout", "stderr"].map((name) =>
    Object.assign(new PassThrough({ encoding: "utf8" }), screen).on("data", (text) => {
      seen[name] += text;
    }),
  );
  const io = { stdin: Readable.from([]), stdout, stderr, env: {}, signal: controller.signal };
  return {
    stdout,
    seen,
    ended: app.run(argv, io).then(async (code) => {
      await new Promise(setImmediate);
      return { code, ...seen };
    }),
    interrupt: () => controller.abort(),
    until: (text) => eventually(() => (seen.stdout + seen.stderr).includes(text) || fail(text, seen)),
  };
}

function fail(text, seen) {
  throw new Error(`never saw "${text}" in ${JSON.stringify(seen)}`);
}

/** Whether a process is still running. One that has died and not been reaped is not. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ");
  } catch {
    return false;
  }
}

/**
 * A folder whose main.js runs `script` as a host of its own. Its `run(name)` runs that export of `handlers` on a pool
 * of one worker, and resolves to `{ code, stdout, stderr }`. `report(value)` hands a value to `reported`.
 */
export function hostProject(executor, handlers, script, options = {}) {
  return tempProject({
    "handlers.js": handlers,
    "main.js": `import { writeFileSync } from "node:fs";
      import { program, t } from "bosun";
      import { invoke } from "bosun/testing";
      import { handler, workers } from "bosun/workers";
      const app = program({
        name: "app",
        args: { name: t.string() },
        run: ({ name }, ctx) => handler({ module: "./handlers.js", export: name, executor: "${executor}" })({}, ctx),
        plugins: [workers(${JSON.stringify({ threads: 1, processes: 1, ...options })})],
      });
      const run = (name) => invoke(app, name).then(({ value, ...rest }) => rest);
      const report = (value) => writeFileSync("report.json", JSON.stringify(value));
      ${script}`,
  });
}

export const reported = (folder) => JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
