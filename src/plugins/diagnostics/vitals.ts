import { clearInterval, setInterval } from "node:timers";
import { getHeapStatistics } from "node:v8";
import { command } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import type { Child, Listing } from "../../core/tree/spec.js";
import { outsideActivities } from "../../support/process/activity.js";
import type { Columns } from "../../support/text/columns.js";
import { currentRecorder } from "./stalls/recorder.js";
import { bytes, duration, percent, round } from "./text.js";
import { wait } from "./waiting.js";

export interface Vitals {
  readonly pid: number;
  readonly node: string;
  /** In seconds. */
  readonly uptime: number;
  /** In percent of one core, for all threads. */
  readonly cpu: number;
  /** The percentage of the time in which the event loop was busy. */
  readonly loopUse: number;
  /** The longest that a timer was late, in milliseconds. */
  readonly loopDelay: number;
  readonly rss: number;
  readonly heapUsed: number;
  readonly heapLimit: number;
  readonly external: number;
  /** How many things keep the process alive. */
  readonly handles: number;
  /** How many there have been. Null if they are not recorded. */
  readonly stalls: number | null;
}

/** For a table of readings: those of a fleet's members, or of `top` where it cannot redraw. */
export const VITALS_COLUMNS: Columns<Vitals> = {
  pid: true,
  node: true,
  uptime: { text: (seconds) => duration(seconds * 1000) },
  cpu: { text: percent },
  loopUse: { text: percent },
  loopDelay: { text: duration },
  rss: { text: bytes },
  heapUsed: { text: bytes },
  heapLimit: { text: bytes },
  external: { text: bytes },
  handles: true,
  stalls: true,
};

const TICK_MS = 10;
const SUMMARY_MS = 250;

export function summaryCommand(listing: Listing): Child {
  return command({
    summary: "Show the CPU, the memory and the event loop",
    ...listing,
    async run(_, ctx) {
      const read = measureVitals(ctx);
      await wait(SUMMARY_MS, ctx);
      return read();
    },
    columns: VITALS_COLUMNS,
    text: (vitals) =>
      labelled(vitals)
        .map(([label, value]) => `${label.padEnd(11)} ${value}`)
        .join("\n"),
  });
}

/** Measures until the command ends. Each reading is of the time since the one before. */
export function measureVitals(ctx: Context): () => Vitals {
  const mark = () => ({ at: performance.now(), cpu: process.cpuUsage(), loop: performance.eventLoopUtilization() });
  let last = mark();
  let tickedAt = last.at;
  let delay = 0;
  // Node's own histogram misses a block that ends in the turn in which it is read or reset.
  const tick = (): void => {
    const now = performance.now();
    delay = Math.max(delay, now - tickedAt - TICK_MS);
    tickedAt = now;
  };
  const timer = outsideActivities(() => setInterval(tick, TICK_MS).unref());
  ctx.defer(() => clearInterval(timer));

  return () => {
    tick();
    const now = mark();
    const cpuTime = (now.cpu.user + now.cpu.system - last.cpu.user - last.cpu.system) / 1000;
    const heap = getHeapStatistics();
    const vitals: Vitals = {
      pid: process.pid,
      node: process.versions.node,
      uptime: round(process.uptime()),
      cpu: round((cpuTime / (now.at - last.at)) * 100),
      loopUse: round(performance.eventLoopUtilization(now.loop, last.loop).utilization * 100 || 0),
      loopDelay: round(delay),
      rss: process.memoryUsage.rss(),
      heapUsed: heap.used_heap_size,
      heapLimit: heap.heap_size_limit,
      external: heap.external_memory,
      handles: process.getActiveResourcesInfo().length,
      stalls: currentRecorder()?.count ?? null,
    };
    last = now;
    delay = 0;
    return vitals;
  };
}

function labelled(vitals: Vitals): [label: string, value: string][] {
  return [
    ["process", `${vitals.pid}, Node ${vitals.node}, up ${duration(vitals.uptime * 1000)}`],
    ["cpu", percent(vitals.cpu)],
    ["event loop", `${percent(vitals.loopUse)} busy, up to ${duration(vitals.loopDelay)} late`],
    ["stalls", String(vitals.stalls ?? "not recorded")],
    ["memory", `${bytes(vitals.rss)} resident, ${bytes(vitals.external)} external`],
    ["heap", `${bytes(vitals.heapUsed)} of ${bytes(vitals.heapLimit)}`],
    ["handles", String(vitals.handles)],
  ];
}
