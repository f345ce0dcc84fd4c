import type { Frame } from "../frames.js";

const DEEPEST = 40;

/**
 * The stack that the watcher has interrupted, innermost first. `caller` is what the watcher called. No regular
 * expression may run here: one may be what was interrupted.
 */
export function currentStack(caller: () => void, isFirstOfBlock: boolean): Frame[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = DEEPEST;
    Error.captureStackTrace(holder, caller);
    // The first is the watcher's expression.
    const stack = (holder.stack as NodeJS.CallSite[]).slice(1).map(frameOf);
    // V8 takes an interrupt as it enters a function. That one has done nothing yet, and after native code is innocent.
    const callers = stack.slice(1);
    // But a block that goes on, with no caller to blame, is a chain of promises or ticks. Their entries are all it shows.
    const isChain = !isFirstOfBlock && !callers.some(isInFile);
    return stack[0] && isEntering(stack[0]) && !isChain ? callers : stack;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Of several stacks from one stall, one with the function that was seen most often. */
export function mostTelling(samples: readonly Frame[][]): Frame[] {
  const keys = samples.map((stack) => {
    const frame = stack.find(isInFile);
    return frame && `${frame.file} ${frame.start?.line} ${frame.start?.column}`;
  });
  const counts = keys.map((key) => (key ? keys.filter((other) => other === key).length : 0));
  return samples[counts.indexOf(Math.max(...counts))] ?? [];
}

/** Whether a frame is in a file: the program's or a package's, and not Node's. */
export function isInFile({ file }: Frame): boolean {
  return file !== "" && !file.startsWith("node:");
}

function frameOf(site: NodeJS.CallSite): Frame {
  return {
    name: site.getFunctionName() ?? "",
    file: site.getScriptNameOrSourceURL() ?? "",
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
    start: { line: site.getEnclosingLineNumber() ?? 0, column: site.getEnclosingColumnNumber() ?? 0 },
  };
}

/** At its entry a function stands at its parameters, straight after its name. */
function isEntering({ name, line, column, start }: Frame): boolean {
  const offset = line > 0 && line === start?.line ? column - start.column : -1;
  return [0, "function".length, "function ".length, "function ".length + name.length, name.length].includes(offset);
}
