/** Starting a thread would add half to the time of a short run. */
const WATCHDOG_DELAY_MS = 100;

/**
 * Catches SIGHUP until the returned function is called, or until the program listens for it by itself. In a run that
 * lasts, a thread sees to it meanwhile that the process does not outlive its terminal.
 */
export function catchHangup(listener: NodeJS.SignalsListener): () => unknown {
  let watchdog: Promise<{ terminate(): unknown } | undefined> | undefined;
  const timer = setTimeout(() => {
    watchdog = import("./watchdog.js").then((loaded) => loaded.watchTerminal()).catch(() => undefined);
  }, WATCHDOG_DELAY_MS).unref();
  const release = (event = "SIGHUP"): unknown => {
    if (event !== "SIGHUP") return;
    clearTimeout(timer);
    process.off("newListener", release).off("SIGHUP", listener);
    return watchdog?.then((thread) => thread?.terminate());
  };
  // In front of Node's own listener, which must see that the signal is no longer caught.
  (process.on("SIGHUP", listener) as NodeJS.EventEmitter).prependListener("newListener", release);
  return release;
}
