import type { MessagePort } from "node:worker_threads";
import { BroadcastChannel, isMainThread, receiveMessageOnPort, threadId, Worker } from "node:worker_threads";
import type { Event, Notice, Numbered, Order } from "../messages.js";

/** A worker's connection to its pool, for all that passes while a task runs. */
export interface Link {
  post(message: Numbered<Event | Notice>): void;
  /** Takes in orders without waiting for the event loop. Only a thread can. */
  readonly poll?: () => void;
}

// On a thread of its own, because a handler in a busy loop would never let the main one see that its parent has gone.
const WATCHDOG = `const parent = ${process.ppid};
setInterval(() => {
  try { if (process.ppid === parent) return process.kill(parent, 0); } catch {}
  process.kill(process.pid, "SIGKILL");
}, 200);`;

export function openLink(pool: string, receive: (order: Numbered<Order>) => void, isBusy: () => boolean): Link {
  if (!isMainThread) {
    const channel = new BroadcastChannel(`${pool}:${threadId}`);
    const port = channel as unknown as MessagePort;
    channel.onmessage = (event) => receive((event as MessageEvent).data);
    return {
      post: (message) => channel.postMessage(message),
      poll() {
        for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) receive(next.message);
      },
    };
  }
  new Worker(WATCHDOG, { eval: true, execArgv: [], env: {} }).unref();
  process.on("message", (message) => Array.isArray(message) && receive(message as unknown as Numbered<Order>));
  process.on("disconnect", () => process.exit());
  // A terminal or a service manager signals the whole group. What becomes of a task is for the controller to say.
  process.on("SIGINT", () => {}).on("SIGTERM", () => isBusy() || process.exit());
  return { post: (message) => void process.send?.(message, () => {}) };
}
