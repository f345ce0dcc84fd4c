import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";

/** A Redis on a free port of loopback. Undefined if redis-server is not installed. */
export async function startRedis() {
  if (spawnSync("redis-server", ["--version"]).error) return undefined;
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", String(port), "--save", ""], {
    cwd: tmpdir(),
  });
  await new Promise((resolve, reject) => {
    server.on("exit", () => reject(new Error("redis-server has ended")));
    server.stdout.on("data", (text) => String(text).includes("Ready to accept") && resolve());
  });
  return { url: `redis://127.0.0.1:${port}`, stop: () => server.kill() && once(server, "exit") };
}
