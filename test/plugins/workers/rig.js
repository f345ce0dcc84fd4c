import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished, test, vi } from "vitest";
import { tempFolder, tempProject } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";

export const MAIN = fileURLToPath(new URL("./fixtures/main.js", import.meta.url));

export const REDIS_PROBE = `command -v redis-server && "${process.execPath}" -e 'require.resolve("ioredis")'`;
export const testWithRedis = testWith("redis-server and ioredis", REDIS_PROBE);
export const hasRedis = testWithRedis === test;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** The environment in which fixtures/main.js is the program of `createApp(executor, options)`. */
export function envFor(executor, options = {}) {
  const { PATH, NODE_PATH } = process.env;
  return { PATH, ...(NODE_PATH && { NODE_PATH }), EXECUTOR: executor, OPTIONS: JSON.stringify(options) };
}

/** Starts a server and resolves once it has said `ready`. Whoever starts it must `stop` it. */
async function startServer(file, args, env, ready) {
  const child = spawn(file, args, { env, cwd: tmpdir(), stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  const server = { child, exited, log: "", stop: () => child.kill("SIGKILL") && exited };
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        server.log += text;
        if (server.log.includes(ready)) resolve();
      });
    }
    exited.then(() => reject(new Error(`${file} ended: ${server.log}`)), reject);
  });
  return server;
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

export async function startRedis(port, ...more) {
  port ??= await freePort();
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--rdbcompression", "no", ...more];
  const server = await startServer("redis-server", args, process.env, "Ready to accept");
  const cli = (...words) => spawnSync("redis-cli", ["-p", String(port), ...words], { encoding: "utf8" }).stdout;
  return Object.assign(server, { port, url: `redis://127.0.0.1:${port}`, cli });
}

/**
 * A TCP proxy for one test. New connections lead to the port `target`, which may be changed. `silence()` leaves those
 * that are open so, but passes nothing more on them. While `isMute` is set, new ones are silent too.
 * `cut()` closes them, and `say(text)` writes to each client.
 */
export async function startProxy(target) {
  const sockets = new Set();
  const hush = (socket) => socket.unpipe().resume();
  const server = createServer({ noDelay: true }, (near) => {
    const pair = [near, connect({ host: "127.0.0.1", port: proxy.target, noDelay: true })];
    proxy.accepted++;
    for (const [from, to] of [pair, pair.toReversed()]) {
      sockets.add(from);
      from.on("error", () => {}).on("close", () => sockets.delete(from) && to.destroy());
      if (proxy.isMute) hush(from);
      else from.pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  const cut = () => [...sockets].map((socket) => socket.destroy());
  const silence = () => [...sockets].map(hush);
  const say = (text) => [...sockets].map((socket) => socket.localPort === port && socket.write(text));
  const proxy = { target, port, url: `redis://127.0.0.1:${port}`, accepted: 0, isMute: false, cut, silence, say };
  onTestFinished(() => {
    server.close();
    cut();
  });
  return proxy;
}

/** A Redis for one test, with a folder of its own. */
export async function ownRedis(...more) {
  const redis = await startRedis(undefined, "--dir", tempFolder(), ...more);
  onTestFinished(redis.stop);
  return redis;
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
