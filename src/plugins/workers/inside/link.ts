import { isMainThread, type MessagePort, receiveMessageOnPort, Worker, workerData } from "node:worker_threads";
import type { Envelope, FromWorker, ToWorker } from "../messages.js";

/** A worker's connection to its pool. */
export interface Link {
  post(message: FromWorker): void;
  /** Takes in orders without waiting for the event loop. Only a thread can. */
  readonly poll?: () => void;
}

type Receive = (message: ToWorker) => void;

// On a thread of its own, because a handler in a busy loop would never let the main one see that its parent has gone.
const WATCHDOG = `const parent = ${process.ppid};
setInterval(() => {
  try { if (process.ppid === parent) return process.kill(parent, 0); } catch {}
  process.kill(process.pid, "SIGKILL");
}, 200);`;

export function openLink(receive: Receive, isBusy: () => boolean): Link {
  return isMainThread ? linkProcess(receive, isBusy) : linkThread(receive);
}

function linkThread(receive: Receive): Link {
  const { port } = workerData as { port: MessagePort };
  port.on("message", receive);
  return {
    post: (message) => port.postMessage(message),
    poll() {
      for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) receive(next.message);
    },
  };
}

function linkProcess(receive: Receive, isBusy: () => boolean): Link {
  new Worker(WATCHDOG, { eval: true, execArgv: [], env: {} }).unref();
  process.on("message", (message: Envelope<ToWorker> | null) => message?.bosun && receive(message.bosun));
  process.on("disconnect", () => process.exit());
  // A terminal or a service manager signals the whole group. What becomes of a task is for the controller to say.
  process.on("SIGINT", () => {}).on("SIGTERM", () => isBusy() || process.exit());
  return { post: (message) => void process.send?.({ bosun: message }, () => {}) };
}
