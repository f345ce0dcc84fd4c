import type { Frame } from "../frames.js";

export interface WatcherData {
  /** When the main thread's event loop last turned, by `process.hrtime.bigint()`. */
  readonly lastTurn: BigInt64Array;
  /** 0 while free, 1 while the watcher does what the process must not exit during, 2 once the process is exiting. */
  readonly gate: Int32Array;
  /** How long a block lasts before its stack is taken, in milliseconds. */
  readonly patience: number;
  /** What to evaluate on the main thread, which then posts its stack. */
  readonly expression: string;
}

/** What the watcher tells whoever connects to it. */
export interface Pulse {
  readonly version: 1;
  /** Milliseconds since the event loop last turned. */
  readonly blocked: number;
  /** Innermost first. Empty while native code keeps the main thread from answering. */
  readonly stack: readonly Frame[];
}

/**
 * The whole of the watcher's thread. It is started from its source text, so it can use nothing else of this file.
 *
 * The inspector interrupts running JavaScript to evaluate an expression, so that sees the stack beneath it. Unlike
 * `Debugger.pause`, this leaves optimised code and anyone's debugger as they are.
 */
export function watch(): void {
  const { parentPort, workerData } = process.getBuiltinModule("node:worker_threads");
  const { chmod, rmSync } = process.getBuiltinModule("node:fs");
  const { lastTurn, gate, patience, expression } = workerData as WatcherData;
  const LONGEST_PAUSE_MS = 1000;
  let stack: readonly Frame[] = [];
  let askedAt: number | undefined;

  const blockedFor = (): number => Number(process.hrtime.bigint() - Atomics.load(lastTurn, 0)) / 1e6;

  const unlessExiting = (step: () => void): void => {
    if (Atomics.compareExchange(gate, 0, 0, 1) !== 0) return;
    try {
      step();
    } catch {
      // Without an inspector or a socket, the rest is still of use.
    }
    Atomics.store(gate, 0, 0);
    Atomics.notify(gate, 0);
  };

  // Node prints a line if it exits while a session is connected, so none outlasts its one message.
  const askForStack = (): void => {
    askedAt = performance.now();
    const session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connectToMainThread();
    session.post("Runtime.evaluate", { expression, silent: true });
    session.disconnect();
  };

  const check = (): void => {
    const blocked = blockedFor();
    if (blocked < patience) stack = [];
    else if (askedAt === undefined) unlessExiting(askForStack);
    setTimeout(check, blocked < patience ? patience - blocked : Math.min(patience + blocked / 10, LONGEST_PAUSE_MS));
  };

  const server = process.getBuiltinModule("node:net").createServer((client) => {
    const isSilent = askedAt !== undefined && performance.now() - askedAt > LONGEST_PAUSE_MS;
    const pulse: Pulse = { version: 1, blocked: blockedFor(), stack: isSilent ? [] : stack };
    client.on("error", () => {}).end(JSON.stringify(pulse), () => client.destroy());
  });
  const listen = (socket: string): void => {
    server.close();
    // An earlier process with this id may have been killed.
    if (process.platform !== "win32") rmSync(socket, { force: true });
    server.listen(socket, () => chmod(socket, 0o600, () => {}));
  };
  server.on("error", () => {});

  // The main thread sends where to listen, and each stack that it was asked for.
  parentPort?.on("message", (message: string | Frame[]) => {
    if (typeof message === "string") return unlessExiting(() => listen(message));
    stack = message;
    askedAt = undefined;
  });
  check();
}
