// Node gives signals only to the main thread, where a busy handler would keep them from being heard. Its internal module
// can give them to another. This one first checks that the terminal has not gone while it started.
const WATCHDOG = `const end = () => setTimeout(() => process.kill(process.pid, "SIGKILL"), 5e3);
if (require("tty").isatty(+process.argv[2])) {
process.on("SIGHUP", end);
require("internal/process/signal").startListeningIfSignal("SIGHUP");
setInterval(() => {}, 1e9);
} else end()`;

/**
 * Catches SIGHUP until the returned function is called, or until the program listens for it by itself. Meanwhile a
 * thread sees to it that the process does not outlive its terminal, if it has one.
 */
export function catchHangup(listener: NodeJS.SignalsListener): () => unknown {
  let stopWatchdog: (() => unknown) | undefined;
  const release = (event = "SIGHUP"): unknown =>
    event === "SIGHUP" && process.off("newListener", release).off("SIGHUP", listener) && stopWatchdog?.();
  // In front of Node's own listener, which must see that the signal is no longer caught.
  (process.on("SIGHUP", listener) as NodeJS.EventEmitter).prependListener("newListener", release);
  try {
    const { openSync, close } = process.getBuiltinModule("node:fs");
    const terminal = openSync("/dev/tty", "r");
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const thread = new Worker(WATCHDOG, { eval: true, argv: [terminal], execArgv: ["--expose-internals"], env: {} });
    thread
      .on("error", () => {})
      .on("exit", () => close(terminal))
      .unref();
    stopWatchdog = () => thread.terminate();
  } catch {
    // There is no terminal.
  }
  return release;
}
