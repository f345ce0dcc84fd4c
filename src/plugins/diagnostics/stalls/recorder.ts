// The main thread's half of the stall watcher. This file loads before a program's first line, so it imports little.

import { type Address, takeAddress } from "../../../support/store/local-socket.js";
import type { Frame } from "../frames.js";
import { keepFile, onExit, ownRegistry, quietly, socketOf } from "../registry.js";
import { startThread } from "../thread.js";
import { currentStack, isInFile, mostTelling } from "./stack.js";
import { type WatcherData, watch } from "./watcher.js";

export interface Stall {
  /** When it began, by `Date.now()`. */
  readonly began: number;
  readonly milliseconds: number;
  readonly stack: readonly Frame[];
}

/** A process has one, whichever copy of bosun started it. */
export interface Recorder {
  /** The shortest block that is recorded, in milliseconds. */
  readonly threshold: number;
  /** The last ones, oldest first. */
  readonly stalls: Stall[];
  /** How many there have been. */
  count: number;
  users: number;
  /** The watcher calls this, in the midst of whatever is running. */
  sample(): void;
  stop(): void;
}

export const DEFAULT_STALL_MS = 100;
const SHORTEST_STALL_MS = 20;
/** `bosun attach` must be able to tell a stuck process from one that has merely not ticked yet. */
const LONGEST_TICK_MS = 200;
const MOST_STALLS = 100;
const MOST_SAMPLES = 50;
const EXIT_WAIT_MS = 500;
const KEY = "bosun.stalls";

const shared = process as unknown as Record<symbol, Recorder | undefined>;

export function currentRecorder(): Recorder | undefined {
  return shared[Symbol.for(KEY)];
}

/** Records stalls until the returned function is called. Only Node's main thread can be watched. */
export function recordStalls(threshold: number): () => void {
  const isNode = !process.versions.bun && !process.versions.deno;
  if (!isNode || !process.getBuiltinModule("node:worker_threads").isMainThread) return () => {};
  const recorder = currentRecorder() ?? startRecorder(Math.max(threshold, SHORTEST_STALL_MS));
  Object.defineProperty(process, Symbol.for(KEY), { value: recorder, configurable: true });
  recorder.users++;
  return () => {
    if (--recorder.users) return;
    delete shared[Symbol.for(KEY)];
    recorder.stop();
  };
}

function startRecorder(threshold: number): Recorder {
  const { setInterval, clearInterval } = process.getBuiltinModule("node:timers");
  // Taken now, since a program's tests may fake it.
  const clock = process.hrtime.bigint;
  const tickMs = Math.min(threshold * 0.4, LONGEST_TICK_MS);
  const data: WatcherData = {
    lastTurn: new BigInt64Array(new SharedArrayBuffer(8)).fill(clock()),
    gate: new Int32Array(new SharedArrayBuffer(4)),
    patience: tickMs * 2,
    expression: `process[Symbol.for("${KEY}")]?.sample()`,
  };
  const blockedFor = (): number => Number(clock() - Atomics.load(data.lastTurn, 0)) / 1e6;
  const thread = quietly(() => startThread(watch, data, { maxYoungGenerationSizeMb: 1 }));
  thread?.unref();
  let samples: Frame[][] = [];
  /** Of this block's stacks, the last that says something. Undefined until one has been taken. */
  let latest: Frame[] | undefined;
  let idleBefore: number | undefined;

  const tick = (): void => {
    // The loop may have waited for part of the time since the last tick, or for all of it if the machine slept.
    const { idleTime } = process.getBuiltinModule("node:perf_hooks").performance.nodeTiming;
    const milliseconds = Math.round(blockedFor() - (idleTime - (idleBefore ?? idleTime)));
    idleBefore = idleTime;
    Atomics.store(data.lastTurn, 0, clock());
    if (milliseconds >= threshold) {
      recorder.count++;
      recorder.stalls.push({ began: Date.now() - milliseconds, milliseconds, stack: mostTelling(samples) });
      if (recorder.stalls.length > MOST_STALLS) recorder.stalls.shift();
    }
    if (samples.length) samples = [];
    latest = undefined;
  };
  const timer = setInterval(tick, tickMs).unref();

  const closeGate = (): void => {
    while (Atomics.compareExchange(data.gate, 0, 0, 2) === 1)
      if (Atomics.wait(data.gate, 0, 1, EXIT_WAIT_MS) === "timed-out") break;
  };
  const forgetExit = onExit(closeGate);
  let taken: Address | undefined;
  // Its file goes after the gate has closed, or the watcher might make it again.
  const removeSocket = keepFile(ownRegistry(), (folder) => {
    const socket = socketOf(folder, process.pid, "watcher");
    taken?.release();
    taken = takeAddress(socket);
    thread?.postMessage(taken.address);
    return socket;
  });

  const recorder: Recorder = {
    threshold,
    stalls: [],
    count: 0,
    users: 0,
    sample() {
      // The block may have ended while the request was on its way.
      if (blockedFor() >= data.patience) {
        const stack = quietly(() => currentStack(recorder.sample, latest === undefined)) ?? [];
        if (stack.length && samples.length < MOST_SAMPLES) samples.push(stack);
        // A chain of promises is often caught between two of its links, in no function of the program's.
        if (stack.some(isInFile) || !latest?.some(isInFile)) latest = stack;
      }
      thread?.postMessage(latest ?? []);
    },
    stop() {
      clearInterval(timer);
      forgetExit();
      closeGate();
      removeSocket();
      taken?.release();
      void thread?.terminate();
    },
  };
  return recorder;
}
