import { command } from "../../../core/run/define.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { Child, Listing } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { describe, type Frame, locate } from "../frames.js";
import { refuseOn } from "../runtime.js";
import { duration, place, shortName } from "../text.js";
import { currentRecorder, type Stall } from "./recorder.js";
import { isInFile } from "./stack.js";

const CALLERS_SHOWN = 3;

export function stallsCommand(listing: Listing): Child {
  return command({
    summary: "Show the last blocks of the event loop, and what was running",
    description: "The newest is first. Its function is the innermost of the program's own that was on the stack.",
    ...listing,
    options: {
      limit: t.int({ default: 20, min: 1, help: "The most stalls to show" }),
      stacks: t.flag({ help: "Show each whole stack" }),
    },
    async run({ limit }) {
      refuseOn("Bun", "Deno");
      const recorder = currentRecorder();
      if (!recorder) {
        const where = "Only a server's main thread records them, and not with stalls: false or BOSUN_STALLS=off";
        throw new CommandError(`stalls are not being recorded. ${where}`, { code: "not-recording" });
      }
      const stalls = recorder.stalls.slice(-limit).reverse();
      const frames = await locate(stalls.flatMap(({ stack }) => stack));
      return stalls.map((stall) => recordOf(stall, frames.splice(0, stall.stack.length)));
    },
    text(stalls, { stacks }) {
      if (!stalls.length) return `The event loop has not been blocked for ${currentRecorder()?.threshold} ms or more.`;
      if (stacks) {
        return stalls.flatMap(({ time, milliseconds, stack }) => [
          `${time}  blocked for ${duration(milliseconds)}`,
          ...stack.map((frame) => `    at ${describe(frame)}`),
        ]);
      }
      const rows = stalls.map((stall) => ({
        ago: duration(Date.now() - Date.parse(stall.time)).padStart(7),
        blocked: duration(stall.milliseconds).padStart(7),
        function: shortName(stall.name),
        where: place(stall),
        calledBy: callersOf(stall.stack),
      }));
      return [rows];
    },
  });
}

function recordOf({ began, milliseconds }: Stall, stack: Frame[]) {
  // Garbage collection, native code and a process that was stopped leave no stack.
  const { name = "(no JavaScript)", file = "", line = 0 } = culpritOf(stack) ?? {};
  return { time: new Date(began).toISOString(), milliseconds, name, file, line, stack };
}

function culpritOf(stack: readonly Frame[]): Frame | undefined {
  const inFiles = stack.filter(isInFile);
  return inFiles.find(({ file }) => !file.includes("node_modules")) ?? inFiles[0] ?? stack[0];
}

function callersOf(stack: readonly Frame[]): string {
  const callers = stack.slice(stack.indexOf(culpritOf(stack) as Frame) + 1).filter(isInFile);
  return callers
    .slice(0, CALLERS_SHOWN)
    .map(({ name }) => shortName(name))
    .join(" < ");
}
