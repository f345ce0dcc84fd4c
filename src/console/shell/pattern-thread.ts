import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { packed } from "../../support/bundle/packed.js";
import { outsideActivities } from "../../support/process/activity.js";

interface Match {
  readonly pattern: string;
  readonly flags: number;
  readonly line: string;
}

/** For one line. All sessions share the thread, so this is also how long one of them can keep the next waiting. */
const TIME_LIMIT_MS = 2000;
const IDLE_MS = 10_000;

const SOURCE = `
const { parentPort } = process.getBuiltinModule("node:worker_threads");
const compiled = new Map();
parentPort.on("message", ({ pattern, flags, line }) => {
  const key = flags + " " + pattern;
  try {
    if (!compiled.has(key)) compiled.set(key, RE2JS.compile(pattern, flags));
    parentPort.postMessage(compiled.get(key).test(line));
  } catch (error) {
    parentPort.postMessage(error.message);
  }
  if (compiled.size > 8) compiled.delete(compiled.keys().next().value);
});
parentPort.postMessage(true);`;

const enginePath = findEngine();
let thread: Worker | undefined;
let idle: NodeJS.Timeout | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** False in a bundle that `bosun pack` did not make, where the engine is no file that a thread could load. */
export function canMatchOnThread(): boolean {
  return packed() !== undefined || enginePath !== undefined;
}

/** Whether a line matches. It rejects at a mistake in the pattern, and at the time limit. */
export function matchOnThread(match: Match): Promise<boolean> {
  const answer = queue.then(() => outsideActivities(() => ask(match)));
  queue = answer.catch(() => {});
  return answer;
}

async function ask(match: Match): Promise<boolean> {
  clearTimeout(idle);
  const late = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  let answer: boolean | string;
  try {
    thread ??= await start();
    timer = setTimeout(() => late.abort(), TIME_LIMIT_MS);
    thread.postMessage(match);
    [answer] = await once(thread, "message", late);
  } catch (error) {
    stop();
    throw late.signal.aborted ? new Error(`it takes over ${TIME_LIMIT_MS / 1000}s on one line`) : error;
  } finally {
    clearTimeout(timer);
  }
  thread.unref();
  idle = setTimeout(stop, IDLE_MS).unref();
  if (typeof answer === "string") throw new Error(answer);
  return answer;
}

async function start(): Promise<Worker> {
  const path = JSON.stringify(enginePath);
  const engine =
    packed()?.expression("re2js") ?? `process.getBuiltinModule("node:module").createRequire(${path})(${path})`;
  // With the host's flags and variables it would load whatever the host preloads.
  const started = new Worker(`const { RE2JS } = ${engine};${SOURCE}`, { eval: true, execArgv: [], env: {} });
  await once(
    started.on("error", () => {}),
    "message",
  );
  return started;
}

function stop(): void {
  void thread?.terminate();
  thread = undefined;
}

function findEngine(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve("re2js");
  } catch {
    return undefined;
  }
}
