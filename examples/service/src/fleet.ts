// Starts a Redis and three replicas of the service on this machine, and stops them all at Ctrl-C.

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { CommandError, type Context, program, t } from "bosun";

const MAIN = fileURLToPath(new URL("./main.js", import.meta.url));
const ZONES = { "web-1": "eu", "web-2": "eu", "web-3": "us" };

interface Launch {
  readonly name: string;
  readonly argv: readonly [file: string, ...args: string[]];
  readonly env?: Record<string, string>;
  /** A part of the line that it prints once it is ready. */
  readonly ready: string;
  readonly isQuiet?: boolean;
}

await program({
  name: "fleet",
  summary: "Run a Redis and three replicas of the service",
  options: { port: t.int({ default: 8081, min: 0, max: 65_533, help: "The first replica's HTTP port; 0 for any" }) },
  async run({ port }, ctx) {
    const redisPort = String(await freePort());
    const argv = ["redis-server", "--bind", "127.0.0.1", "--port", redisPort, "--save", ""] as const;
    await launch({ name: "redis", argv, ready: "Ready to accept", isQuiet: true }, ctx);

    const redis = `redis://127.0.0.1:${redisPort}`;
    const shared = { SETTINGS_STORE: redis, FLEET_REDIS: redis, FLEET_SECRET: randomBytes(32).toString("base64") };
    for (const [index, [name, zone]] of Object.entries(ZONES).entries()) {
      const own = { REPLICA_NAME: name, REPLICA_ZONE: zone, PORT: String(port && port + index) };
      const env = { ...shared, ...own, CONSOLE_SOCKET: `${name}.sock`, CONSOLE_PORT: "0" };
      await launch({ name, argv: [process.execPath, MAIN], env, ready: "serving" }, ctx);
    }
    ctx.print('The fleet is up. In another terminal, run "bosun attach web-1.sock" and type "fleet list".');
    if (!ctx.signal.aborted) await once(ctx.signal, "abort");
  },
}).main();

/** Resolves once the process is ready. Cleanup runs in reverse, so the replicas stop before their Redis. */
function launch({ name, argv: [file, ...args], env, ready, isQuiet }: Launch, ctx: Context): Promise<void> {
  ctx.signal.throwIfAborted();
  // Detached, or a Ctrl-C would reach them all at once.
  const child = spawn(file, args, {
    detached: true,
    env: { ...ctx.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = new Promise((resolve) => child.on("close", resolve));
  ctx.defer(() => child.kill() && closed);
  return new Promise((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => {
      if (!isQuiet) ctx.print(`${name}: ${line}`);
      if (line.includes(ready)) resolve();
    });
    child.on("error", (cause) => reject(new CommandError(`cannot start ${file}. Is it installed?`, { cause })));
    child.on("exit", () => reject(new CommandError(`${name} ended before it was ready`)));
  });
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
