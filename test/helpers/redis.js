import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";
import { onTestFinished, test, vi } from "vitest";
import { tempFolder } from "./files.js";
import { testWith } from "./system.js";

export const REDIS_PROBE = `command -v redis-server && "${process.execPath}" -e 'require.resolve("ioredis")'`;
export const testWithRedis = testWith("redis-server and ioredis", REDIS_PROBE);
export const hasRedis = testWithRedis === test;

const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 50 });

/** Starts a server and resolves once it has said `ready`. Whoever starts it must `stop` it. */
export async function startServer(file, args, env, ready) {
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
 * `holds(bytes, deliver)`, if it is set, may keep back what the server sends. `cut()` closes them, and `say(text)` writes to each client.
 */
export async function startProxy(target) {
  const sockets = new Set();
  const hush = (socket) => socket.unpipe().resume();
  const pass = (bytes, to) => proxy.holds?.(bytes, () => to.write(bytes)) || to.write(bytes);
  const server = createServer({ noDelay: true }, (near) => {
    const pair = [near, connect({ host: "127.0.0.1", port: proxy.target, noDelay: true })];
    proxy.accepted++;
    for (const [from, to] of [pair, pair.toReversed()]) {
      sockets.add(from);
      from.on("error", () => {}).on("close", () => sockets.delete(from) && to.destroy());
      if (proxy.isMute) hush(from);
      else if (from === near) from.pipe(to);
      else from.pipe(new Writable({ write: (bytes, _, done) => done(null, pass(bytes, to)) }));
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

/** A primary, its replica and a sentinel, for one test. `failOver()` kills the primary and waits for the replica to lead. */
export async function ownSentinel() {
  const primary = await ownRedis("--repl-diskless-sync-delay", "0");
  const replica = await ownRedis("--replicaof", "127.0.0.1", String(primary.port));
  await until(() => primary.cli("INFO", "replication").includes("state=online"));
  const port = await freePort();
  const file = join(tempFolder(), "sentinel.conf");
  const watch = `sentinel monitor main 127.0.0.1 ${primary.port} 1\nsentinel down-after-milliseconds main 500`;
  writeFileSync(file, `bind 127.0.0.1\nport ${port}\n${watch}\n`);
  const sentinel = await startServer("redis-server", [file, "--sentinel"], process.env, "+slave");
  onTestFinished(sentinel.stop);
  const failOver = async () => {
    await primary.stop();
    await until(() => sentinel.log.includes("+promoted-slave"));
  };
  return { primary, replica, port, url: `redis+sentinel://127.0.0.1:${port}/main`, failOver };
}

/** A cluster of two nodes, for one test. The first serves every slot, until `move(key)` gives that key's to the second. */
export async function ownCluster() {
  const start = async () => {
    const bus = String(await freePort());
    const node = await ownRedis("--cluster-enabled", "yes", "--cluster-port", bus);
    return Object.assign(node, { bus, id: node.cli("CLUSTER", "MYID").trim() });
  };
  const nodes = [await start(), await start()];
  const [first, second] = nodes;
  first.cli("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
  first.cli("CLUSTER", "MEET", "127.0.0.1", String(second.port), second.bus);
  await until(() => nodes.every((node) => node.cli("CLUSTER", "INFO").includes("cluster_state:ok")));
  const move = (key) => {
    const slot = first.cli("CLUSTER", "KEYSLOT", key).trim();
    second.cli("CLUSTER", "SETSLOT", slot, "IMPORTING", first.id);
    first.cli("CLUSTER", "SETSLOT", slot, "MIGRATING", second.id);
    const keys = first.cli("CLUSTER", "GETKEYSINSLOT", slot, "1000").split("\n").filter(Boolean);
    if (keys.length) first.cli("MIGRATE", "127.0.0.1", String(second.port), "", "0", "5000", "KEYS", ...keys);
    for (const node of [second, first]) node.cli("CLUSTER", "SETSLOT", slot, "NODE", second.id);
  };
  return { nodes, url: `redis+cluster://127.0.0.1:${second.port}`, move };
}
