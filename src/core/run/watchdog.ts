import { close, openSync } from "node:fs";
import { Worker } from "node:worker_threads";

// Node gives signals only to the main thread, where a busy handler would keep them from being heard. Its internal module
// can give them to another. This one first checks that the terminal has not gone while it started.
const SOURCE = `const end = () => setTimeout(() => process.kill(process.pid, "SIGKILL"), 5e3);
if (require("tty").isatty(+process.argv[2])) {
process.on("SIGHUP", end);
require("internal/process/signal").startListeningIfSignal("SIGHUP");
setInterval(() => {}, 1e9);
} else end()`;

/** Starts a thread that kills the process soon after its terminal has closed. Throws if there is no terminal. */
export function watchTerminal(): Worker {
  const terminal = openSync("/dev/tty", "r");
  const thread = new Worker(SOURCE, { eval: true, argv: [terminal], execArgv: ["--expose-internals"], env: {} });
  // Without that module there is no watchdog, and nothing else is lost.
  thread.on("error", () => {}).on("exit", () => close(terminal));
  thread.unref();
  return thread;
}
