import { setTimeout as sleep } from "node:timers/promises";
import { command, group, type Program, program, t } from "bosun";

export const LEVELS = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof LEVELS)[number];

/** The live state that the web server and the console share. */
export interface Service {
  level: Level;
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
  const level = command({
    summary: "Change the log level",
    role: "operator",
    args: { level: t.choice(LEVELS, { help: "The least level that is logged" }) },
    run({ level }) {
      service.level = level;
      return `The log level is now ${level}`;
    },
  });

  const showLevel = command({ summary: "The log level", run: () => service.level });
  return program({
    name: "service",
    commands: {
      show: group({ summary: "Look at the service", commands: { counters, rate, level: showLevel } }),
      log: group({ summary: "Logging", commands: { level } }),
    },
  });
}
