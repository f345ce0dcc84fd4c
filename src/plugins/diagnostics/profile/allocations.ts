import type { HeapProfiler } from "node:inspector";
import { command } from "../../../core/run/define.js";
import type { Child, Listing } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { refuseOn } from "../runtime.js";
import { isInFile } from "../stalls/stack.js";
import { bar, bytes, duration, percent, place, round, shortName } from "../text.js";
import { period } from "../waiting.js";
import { callsOf, locateAll, sharesOf } from "./calls.js";
import { collectGarbage } from "./collect.js";
import { writeFile } from "./file.js";
import { flameGraph } from "./flame.js";
import { type Profiler, record } from "./recording.js";

type Node = HeapProfiler.SamplingHeapProfileNode;

/** V8 collects the garbage before it answers, so only what is still alive is counted. */
const HEAP_SAMPLER: Profiler<Node> = {
  subject: "allocations",
  start: (session) => session.post("HeapProfiler.startSampling", { samplingInterval: 16 * 1024 }),
  // The collection may be a stall, and this is its name in `diag stalls`.
  stop: async function endAllocationProfile(session) {
    // V8's own collection may only finish one that is under way, which spares all that was allocated since it began.
    collectGarbage();
    return (await session.post("HeapProfiler.stopSampling")).profile.head;
  },
};

export function allocationsCommand(listing: Listing): Child {
  return command({
    summary: "Find the functions whose allocations stay alive",
    description: "The sizes are estimated from samples. It ends with two full garbage collections.",
    ...listing,
    options: {
      for: period,
      as: t.choice(["flame"], { help: "Write a flame graph" }),
      limit: t.int({ default: 15, min: 1, help: "The most functions to show" }),
    },
    async run({ for: milliseconds, as, limit }, ctx) {
      refuseOn("Bun");
      const head = await record(HEAP_SAMPLER, milliseconds, ctx);
      const located = await locateAll(nodesOf(head).map(({ callFrame }) => callFrame));
      const calls = await callsOf(head, {
        childrenOf: ({ children }) => children,
        selfOf: ({ selfSize }) => selfSize,
        frameOf: ({ callFrame }) => located(callFrame),
      });
      if (as === "flame") {
        const title = `Allocated by ${ctx.program.name} in ${duration(milliseconds)}, and still alive`;
        return writeFile(flameGraph(calls, title, bytes), ctx);
      }
      // No one can mend `Array.from`, but they can mend its caller.
      return sharesOf(calls, isInFile)
        .filter(({ self }) => self)
        .sort((a, b) => b.self - a.self)
        .slice(0, limit)
        .map(({ frame: { name, file, line }, self }) => ({
          name,
          file,
          line,
          bytes: self,
          percent: round((self / calls.total) * 100),
        }));
    },
    text(functions) {
      if (!functions.length) return "Nothing that was allocated in that time is still alive.";
      const rows = functions.map((one) => ({
        alive: bytes(one.bytes).padStart(7),
        share: percent(one.percent).padStart(6),
        "": bar(one.bytes, functions[0]?.bytes ?? 0),
        function: shortName(one.name),
        where: place(one),
      }));
      return [rows];
    },
  });
}

function nodesOf(head: Node): Node[] {
  const nodes = [head];
  for (const node of nodes) nodes.push(...node.children);
  return nodes;
}
