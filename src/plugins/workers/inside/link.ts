import { writeSync } from "node:fs";
import { serialize } from "node:v8";
import { isMainThread, receiveMessageOnPort, Worker, workerData } from "node:worker_threads";
import {
  type Envelope,
  type FromWorker,
  OVERHEAD,
  type ThreadData,
  type ToWorker,
  WINDOW,
  type Write,
} from "../messages.js";

/** A worker's connection to its pool. */
export interface Link {
  post(message: FromWorker): void;
  /** Writes to the controller's own stream, and blocks while that is behind. */
  write(stream: Write["stream"], data: Uint8Array): void;
  /** Takes in orders without waiting for the event loop. Only a thread can. */
  readonly poll?: () => void;
}

type Receive = (message: ToWorker) => void;

const DESCRIPTORS = { stdout: 1, stderr: 2 };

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
  const { port, unwritten } = workerData as ThreadData;
  port.on("message", receive);
  return {
    post: (message) => port.postMessage(message),
    write(stream, data) {
      for (let weight = Atomics.load(unwritten, 0); weight >= WINDOW; weight = Atomics.load(unwritten, 0))
        Atomics.wait(unwritten, 0, weight);
      Atomics.add(unwritten, 0, data.length + OVERHEAD);
      // A view would take the whole of its buffer along.
      port.postMessage({ kind: "write", stream, data: new Uint8Array(data) } satisfies Write);
    },
    poll() {
      for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) receive(next.message);
    },
  };
}

function linkProcess(receive: Receive, isBusy: () => boolean): Link {
  new Worker(WATCHDOG, { eval: true, execArgv: [], env: {} }).unref();
  process.on("message", (message: Envelope<ToWorker> | null) => message?.bosun && receive(message.bosun));
  // Taken now, because `process.exit` is about to be kept for the running command.
  const { exit } = process;
  process.on("disconnect", () => exit());
  // A terminal or a service manager signals the whole group. What becomes of an assignment is for the controller to say.
  process.on("SIGINT", () => {}).on("SIGTERM", () => isBusy() || exit());
  return { post: openSender(), write: writeToPipe };
}

/** Node queues without limit what the channel cannot take. Speech has its window; of meters, only the latest wait. */
function openSender(): Link["post"] {
  let isBackedUp = false;
  let meters: FromWorker | undefined;
  return function post(message) {
    if (message.kind === "meters" || message.kind === "end") meters = undefined;
    if (message.kind === "meters" && isBackedUp) {
      meters = message;
      return;
    }
    const hasRoom = process.send?.({ bosun: serialize(message) }, () => {
      if (hasRoom) return;
      isBackedUp = false;
      if (meters) post(meters);
    });
    if (!hasRoom) isBackedUp = true;
  };
}

function writeToPipe(stream: Write["stream"], data: Uint8Array): void {
  for (let at = 0; at < data.length; ) {
    try {
      at += writeSync(DESCRIPTORS[stream], data, at);
    } catch (error) {
      // Any other error means that the controller has gone.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
