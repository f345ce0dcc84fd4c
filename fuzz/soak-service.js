// The service that fuzz/soak.js drives. It has a process of its own, so that its handles and memory are its own too.
import { closeSync, existsSync, openSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { getHeapCodeStatistics } from "node:v8";
import { command, plugin, t } from "bosun";
import { serve } from "bosun/daemon";
import { handler, workers } from "bosun/workers";
import { target, WAITING } from "./program.js";

const [folder, poolSize] = process.argv.slice(2);
const onWorker = (executor) =>
  command({
    args: { deed: t.choice(["answer", "hold", "exit", "throw"]) },
    run: handler({ module: new URL("soak-work.js", import.meta.url), executor }),
  });
const boom = () => {
  throw new Error("left on purpose");
};
const FAULTS = {
  stray: command({ run: () => void [Promise.resolve().then(boom), setTimeout(boom, 5)] }),
  bug: command({ run: boom }),
  records: command({ run: () => Array.from({ length: 20_000 }, (_, id) => ({ id })) }),
};
const commands = { ...WAITING, ...FAULTS, thread: onWorker("thread"), process: onWorker("process") };
const EXPECTED = /on purpose|cannot write the audit log/;

const socket = join(folder, "socket");
const audit = join(folder, "audit.log");
let sessions = 0;
/** Counts the sessions that have begun and not ended. */
const counter = plugin({
  name: "counter",
  prompt(prompt, session) {
    session.state("counted", () => ++sessions && session.defer(() => sessions--));
    return prompt;
  },
});
const pools = workers({ threads: Number(poolSize), processes: Number(poolSize) });
const server = await serve(target(undefined, commands, [pools, counter]), {
  socket,
  telnet: { port: 0 },
  web: { port: 0 },
  ssh: { port: 0, hostKey: join(folder, "host_key") },
  // Hashing passwords would take most of the time.
  auth: () => ({ role: "admin", recheck: () => ({ role: "admin" }) }),
  audit,
  // Anything that the service says fails the run.
  onError: (error, { what }) => EXPECTED.test(`${what} ${error?.message}`) || console.error(what, error),
});

// The audit log is rotated, and every other time leads to a full disk.
let rotations = 0;
setInterval(() => {
  rmSync(audit, { force: true });
  if (++rotations % 2 && existsSync("/dev/full")) symlinkSync("/dev/full", audit);
}, 700).unref();
// These open on first use, as by a worker thread, and would then count as two handles that had leaked.
for (const stream of [process.stdout, process.stderr]) stream.write("");
const ticker = setInterval(() => server.log("tick"), 50);

const held = [];
function starve() {
  try {
    while (held.length < 10_000) held.push(openSync("/dev/null", "r"));
    return "no limit";
  } catch (error) {
    return error.code;
  }
}

process.on("message", async (order) => {
  if (order === "starve") return process.send(starve());
  if (order === "feed") return process.send(held.splice(0).map(closeSync).length);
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
  process.send({ sessions, handles: process.getActiveResourcesInfo(), memory });
});
process.on("disconnect", () => clearInterval(ticker) ?? server.close());
process.send({ socket, ...server.ports });
