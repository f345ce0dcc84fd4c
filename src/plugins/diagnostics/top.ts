import { runOf } from "../../core/plugin/run.js";
import { command } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { footOf } from "../../support/terminal/status.js";
import { sanitise } from "../../support/text/sanitise.js";
import { cut } from "../../support/text/width.js";
import { bytes, duration, percent, sparkline } from "./text.js";
import { measureVitals, VITALS_COLUMNS, type Vitals } from "./vitals.js";
import { wait } from "./waiting.js";

type Figure = "cpu" | "loopUse" | "loopDelay" | "rss" | "heapUsed" | "external" | "handles";

/** `least` is the lowest value that fills a sparkline, so that a quiet process looks quiet. */
const ROWS: readonly { label: string; key: Figure; show: (value: number) => string; least: number }[] = [
  { label: "cpu", key: "cpu", show: percent, least: 100 },
  { label: "loop use", key: "loopUse", show: percent, least: 100 },
  { label: "loop delay", key: "loopDelay", show: duration, least: 50 },
  { label: "resident", key: "rss", show: bytes, least: 1 },
  { label: "heap", key: "heapUsed", show: bytes, least: 1 },
  { label: "external", key: "external", show: bytes, least: 10e6 },
  { label: "handles", key: "handles", show: String, least: 10 },
];
const LONGEST_HISTORY = 120;
/** What a row takes besides its sparkline, with room for the cursor and an echoed "^C". */
const ROW_TEXT = 38;
const FIRST_MS = 250;

export function topCommand(): Child {
  return command({
    summary: "Watch the CPU, the memory and the event loop",
    description: "A terminal is redrawn in place. Anything else gets a record for each reading.",
    options: {
      every: t.duration({ default: 1000, min: 100, max: 3_600_000, help: "The time between readings" }),
      count: t.int({ min: 1, help: "End after this many readings" }),
    },
    run({ every, count = Number.POSITIVE_INFINITY }, ctx) {
      const readings = readVitals(every, count, ctx);
      const canDraw = ctx.stdout.isTTY && ctx.stderr.isTTY && ctx.env.TERM !== "dumb" && !runOf(ctx).json;
      return canDraw ? draw(readings, ctx) : readings;
    },
    columns: VITALS_COLUMNS,
  });
}

async function* readVitals(every: number, count: number, ctx: Context): AsyncIterable<Vitals> {
  const read = measureVitals(ctx);
  for (let taken = 0; taken < count; taken++) {
    await wait(taken ? every : Math.min(every, FIRST_MS), ctx);
    yield read();
  }
}

async function draw(readings: AsyncIterable<Vitals>, ctx: Context): Promise<undefined> {
  const foot = footOf(ctx);
  const history: Vitals[] = [];
  let lines: string[] = [];
  // The last figures stay, to be read or copied.
  const leaveFrame = (): void => {
    foot.show([]);
    if (lines.length) ctx.print(lines.join("\n"));
    lines = [];
  };
  // A session writes its "^C" straight after the abort, and that belongs below them.
  ctx.signal.addEventListener("abort", leaveFrame);
  try {
    for await (const vitals of readings) {
      history.push(vitals);
      if (history.length > LONGEST_HISTORY) history.shift();
      // A line that wrapped, or scrolled off the top, could not be erased.
      const { columns, rows } = ctx.stderr;
      const width = columns || 80;
      lines = frameOf(ctx.program.name, history, width).map((line) => cut(line, Math.max(1, width - 3))[0] ?? "");
      foot.show([...lines, "Ctrl-C ends".slice(0, width - 3)].slice(0, Math.max(1, (rows || 24) - 1)));
    }
  } finally {
    ctx.signal.removeEventListener("abort", leaveFrame);
    leaveFrame();
    foot.close?.();
  }
}

function frameOf(name: string, history: readonly Vitals[], width: number): string[] {
  const now = history.at(-1) as Vitals;
  const length = Math.max(1, Math.min(LONGEST_HISTORY, width - ROW_TEXT));
  const stalls = now.stalls === null ? "" : `, ${now.stalls} ${now.stalls === 1 ? "stall" : "stalls"}`;
  const rows = ROWS.map(({ label, key, show, least }) => {
    const values = history.slice(-length).map((vitals) => vitals[key]);
    const peak = `peak ${show(Math.max(...values)).padStart(7)}`;
    return `${label.padEnd(10)} ${show(now[key]).padStart(7)}  ${peak}  ${sparkline(values, least)}`;
  });
  return [`${sanitise(name)}, process ${now.pid}, up ${duration(now.uptime * 1000)}${stalls}`, ...rows];
}
