import type { Runtime, Profiler as V8 } from "node:inspector";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { command } from "../../../core/run/define.js";
import type { Child, Listing } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { toJson } from "../../../support/text/json.js";
import type { Frame } from "../frames.js";
import { bar, duration, percent, place, round, shortName } from "../text.js";
import { period } from "../waiting.js";
import { type Call, callsOf, locateAll, sharesOf } from "./calls.js";
import { collectGarbage } from "./collect.js";
import { writeFile } from "./file.js";
import { flameGraph } from "./flame.js";
import { type Profiler, record } from "./recording.js";

/** Each sample interrupts the service, so they are as few as give percentages to trust, and never very many. */
const SAMPLES = { enough: 1000, most: 15_000 };
const INTERVAL_MS = { least: 1, usual: 5 };

export function cpuCommand(listing: Listing): Child {
  return command({
    summary: "Find the functions that use the CPU",
    description: "Self is the share of the time that a function took itself, and total includes what it called.",
    examples: ["diag cpu --for 10s", { line: "diag cpu --as flame", help: "Save its output as an .svg file" }],
    ...listing,
    options: {
      for: period,
      as: t.choice(["flame", "cpuprofile"], { help: "Write a flame graph, or a profile for Chrome's tools" }),
      by: t.choice(["self", "total"], { default: "self", help: "What to rank the functions by" }),
      limit: t.int({ default: 15, min: 1, help: "The most functions to show" }),
    },
    async run({ for: milliseconds, as, by, limit }, ctx) {
      const profile = await record(cpuProfiler(milliseconds), milliseconds, ctx);
      const located = await locateAll(profile.nodes.map(({ callFrame }) => callFrame));
      if (as === "cpuprofile") return writeFile(toJson(forChrome(profile, located)), ctx);

      const busy = await busyCalls(profile, located);
      const share = (samples: number): number => round((samples / (profile.samples?.length || 1)) * 100);
      if (as === "flame") {
        const title = `CPU of ${ctx.program.name} for ${duration(milliseconds)}, ${percent(share(busy.total))} busy`;
        return writeFile(
          flameGraph(busy, title, (samples) => `${samples} samples`),
          ctx,
        );
      }
      return sharesOf(busy)
        .filter((one) => one[by])
        .sort((a, b) => b[by] - a[by] || b.self - a.self)
        .slice(0, limit)
        .map(({ frame: { name, file, line }, self, total }) => ({
          name,
          file,
          line,
          selfPercent: share(self),
          totalPercent: share(total),
        }));
    },
    text(functions, { by }) {
      if (!functions.length) return "The process was idle.";
      const most = functions[0]?.[`${by}Percent`] ?? 0;
      const rows = functions.map((one) => ({
        self: percent(one.selfPercent).padStart(6),
        total: percent(one.totalPercent).padStart(6),
        "": bar(one[`${by}Percent`], most),
        function: shortName(one.name),
        where: place(one),
      }));
      return [rows];
    },
  });
}

function cpuProfiler(milliseconds: number): Profiler<V8.Profile> {
  const enough = Math.min(INTERVAL_MS.usual, milliseconds / SAMPLES.enough);
  const interval = Math.round(Math.max(INTERVAL_MS.least, enough, milliseconds / SAMPLES.most) * 1000);
  return {
    subject: "the CPU",
    // In a large process this is a stall, and has this name in `diag stalls`.
    start: async function startCpuProfile(session) {
      // A profiler cannot learn of the code that V8 has made for a long loop in mid-run, and gives its time to the
      // caller. A collection drops that code, and V8 makes it again while the profiler watches.
      collectGarbage();
      await session.post("Profiler.enable");
      await session.post("Profiler.setSamplingInterval", { interval });
      await session.post("Profiler.start");
    },
    stop: async (session) => (await session.post("Profiler.stop")).profile,
  };
}

/** The calls of a profile, without the time in which the process waited. */
function busyCalls({ nodes, samples = [] }: V8.Profile, located: (of: Runtime.CallFrame) => Frame): Promise<Call> {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hits = new Map<number, number>();
  for (const id of samples) hits.set(id, (hits.get(id) ?? 0) + 1);
  const isBusy = ({ callFrame }: V8.ProfileNode): boolean => callFrame.functionName !== "(idle)" || !!callFrame.url;
  return callsOf(nodes[0] as V8.ProfileNode, {
    childrenOf: ({ children = [] }) => children.map((id) => byId.get(id) as V8.ProfileNode).filter(isBusy),
    selfOf: ({ id }) => hits.get(id) ?? 0,
    frameOf: ({ callFrame }) => located(callFrame),
  });
}

/** V8's own profile, with each function where its author wrote it. */
function forChrome(profile: V8.Profile, located: (of: Runtime.CallFrame) => Frame): V8.Profile {
  const nodes = profile.nodes.map(({ callFrame, positionTicks, ...node }) => {
    const { name, file, line, column } = located(callFrame);
    const url = isAbsolute(file) ? pathToFileURL(file).href : file;
    const place = { url, lineNumber: line - 1, columnNumber: column - 1 };
    // The counts by line are those of the compiled file.
    const isMapped = callFrame.url !== url && callFrame.url !== file;
    return {
      ...node,
      callFrame: { ...callFrame, ...place, functionName: callFrame.functionName && name },
      positionTicks: isMapped ? undefined : positionTicks,
    };
  });
  return { ...profile, nodes };
}
