// The service that fuzz/soak.js drives. It has a process of its own, so that its handles and memory are its own too.
import { join } from "node:path";
import { getHeapCodeStatistics } from "node:v8";
import { command, t } from "bosun";
import { serve } from "bosun/daemon";
import { handler, workers } from "bosun/workers";
import { target, WAITING } from "./program.js";

const [folder, poolSize] = process.argv.slice(2);
const onWorker = (executor) =>
  command({
    args: { deed: t.choice(["answer", "hold", "exit", "throw"]) },
    run: handler({ module: new URL("soak-work.js", import.meta.url), executor }),
  });
const commands = { ...WAITING, thread: onWorker("thread"), process: onWorker("process") };
const app = target(undefined, commands, [workers({ threads: Number(poolSize), processes: Number(poolSize) })]);

const socket = join(folder, "socket");
const sessions = new Set();
const server = await serve(app, {
  socket,
  telnet: { port: 0 },
  ssh: { port: 0, hostKey: join(folder, "host_key") },
  // Hashing passwords would take most of the time.
  auth: () => ({ role: "admin" }),
  audit({ event, session }) {
    if (event === "login") sessions.add(session);
    if (event === "logout") sessions.delete(session);
  },
});
// These open on first use, as by a worker thread, and would then count as two handles that had leaked.
for (const stream of [process.stdout, process.stderr]) stream.write("");
const ticker = setInterval(() => server.log("tick"), 50);

process.on("message", async (order) => {
  if (order === "close") {
    clearInterval(ticker);
    await server.close();
    return process.disconnect();
  }
  globalThis.gc();
  await new Promise(setImmediate);
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  // Code grows for as long as the compiler finds more to optimise, and is no leak.
  const { code_and_metadata_size: code, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
  const memory = heapUsed + external - code - bytecode;
  process.send({ sessions: sessions.size, handles: process.getActiveResourcesInfo(), memory });
});
process.on("disconnect", () => clearInterval(ticker) ?? server.close());
process.send({ socket, ...server.ports });
