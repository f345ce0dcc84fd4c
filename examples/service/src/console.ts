import { setTimeout as sleep } from "node:timers/promises";
import { command, group, type Program, program } from "bosun";
import { diagnostics } from "bosun/diagnostics";
import { live } from "./settings.js";

/** The live state that the web server and the console share. */
export interface Service {
  /** How many there have been, by status code. */
  readonly responses: Map<number, number>;
}

export function consoleFor(service: Service): Program {
  const total = (): number => [...service.responses.values()].reduce((sum, count) => sum + count, 0);

  const counters = command({
    summary: "Responses so far, by status",
    run: () => [...service.responses].map(([status, count]) => ({ status, count })),
  });
  const rate = command({
    summary: "Requests each second, until Ctrl-C",
    async *run(_, { signal }) {
      while (!signal.aborted) {
        const before = total();
        await sleep(1000, undefined, { signal });
        yield { time: new Date(), requests: total() - before };
      }
    },
  });

  return program({
    name: "service",
    version: "1.0.0",
    plugins: [live, diagnostics()],
    commands: {
      show: group({ summary: "Look at the service", commands: { counters, rate } }),
    },
  });
}
