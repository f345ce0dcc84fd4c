import { fileURLToPath } from "node:url";
import { MessageChannel, receiveMessageOnPort, SHARE_ENV, Worker } from "node:worker_threads";
import { packed } from "../../../support/bundle/packed.js";
import { writeToHost } from "../../../support/process/stdio.js";
import { type FromWorker, OVERHEAD, type ThreadData, WORKER_FLAG, type Write } from "../messages.js";
import type { Connection, Listener } from "./connection.js";
import { forwardOutput } from "./output.js";

/** Starts a worker thread. `memory` is its heap limit in MiB. */
export function startThread(main: URL, memory: number | undefined, listener: Listener): Connection {
  // A channel of our own, because handlers may post to `parentPort`, and so does `node --watch`.
  const { port1: port, port2: farPort } = new MessageChannel();
  const unwritten = new Int32Array(new SharedArrayBuffer(4));
  const source = packed()?.expression(fileURLToPath(main));
  const thread = new Worker(source ?? main, {
    eval: source !== undefined,
    argv: [WORKER_FLAG],
    env: SHARE_ENV,
    resourceLimits: memory ? { maxOldGenerationSizeMb: memory } : {},
    workerData: { port: farPort, unwritten } satisfies ThreadData,
    transferList: [farPort],
  });
  port.on("message", receive).on("messageerror", listener.onError).unref();
  // Preloaded modules write to these.
  // The options `stdout` and `stderr` would spare the unpiping, but reading those streams keeps the process alive.
  for (const name of ["stdout", "stderr"] as const) forwardOutput(thread[name].unpipe(), name);

  function receive(message: FromWorker | Write): void {
    if (message.kind !== "write") return void listener.onMessage(message);
    writeToHost(message.stream, message.data, () => {
      Atomics.sub(unwritten, 0, message.data.length + OVERHEAD);
      Atomics.notify(unwritten, 0);
    });
  }

  /** News of a thread's death can overtake its last words. */
  function drain(): void {
    for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) receive(next.message);
  }
  thread.on("error", (error: NodeJS.ErrnoException | undefined) => {
    drain();
    if (error?.code === "ERR_WORKER_OUT_OF_MEMORY") listener.onExit("ran out of memory");
    else listener.onError(error);
  });
  thread.on("exit", (code) => {
    drain();
    listener.onExit(`exited with code ${code}`);
  });

  return {
    send: (message) => port.postMessage(message),
    keepAlive: (isWanted) => (isWanted ? thread.ref() : thread.unref()),
    kill: () => void thread.terminate(),
  };
}
