import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { deserialize } from "node:v8";
import { PACKED_MAIN, packed } from "../../../support/bundle/packed.js";
import { startScript } from "../../../support/process/start-script.js";
import { type Envelope, type FromWorker, WORKER_FLAG } from "../messages.js";
import type { Connection, Listener } from "./connection.js";
import { forwardOutput } from "./output.js";

const HEAP_FLAGS = /--max[-_](old[-_]space[-_]size([-_]percentage)?|heap[-_]size)(=\S+| \d+|$)/g;
const EVALUATES = /^(-e|-p|-pe|--eval|--print)(=|$)/;
/** Those of the flags above whose value may be the next word. */
const TAKES_NEXT = /^(-e|-p|-pe|--eval|--print|--max-old-space-size-percentage)$/;
/** Windows has no SIGABRT, so there Node aborts by exiting with this. */
const WINDOWS_ABORT_CODE = 134;

/** Starts a worker process. `memory` is its heap limit in MiB. */
export function startProcess(main: URL, memory: number | undefined, listener: Listener): Connection {
  const path = fileURLToPath(main);
  const line = { flags: flagsFor(memory), script: packed()?.file ?? path, words: [WORKER_FLAG] };
  const child = startScript(line, {
    env: { ...process.env, ...(memory && limitHeap(memory)), ...(packed() && { [PACKED_MAIN]: path }) },
    serialization: "advanced",
    // A child that inherited our terminal or pipes would reset their modes as it ended.
    stdio: ["ignore", "pipe", "pipe", "ipc"],
    // A daemon on Windows has no console, and its child would open one.
    windowsHide: true,
  });
  child.on("error", listener.onError);
  child.on("exit", (code, signal) => listener.onExit(describeExit(code, signal)));
  child.on("message", (message: Envelope<Uint8Array> | null) => {
    try {
      // Node would throw where no one can catch it, if it had to decode a value that is nested too deeply.
      if (message?.bosun) listener.onMessage(deserialize(message.bosun) as FromWorker);
    } catch (error) {
      listener.onError(error);
    }
  });
  // With no file descriptor left there is no channel and there are no pipes. An error follows.
  // Bun's channel has no `unref`, and follows the child's.
  child.channel?.unref?.();
  for (const name of ["stdout", "stderr"] as const) {
    const pipe = child[name] as Socket | undefined;
    pipe?.unref();
    if (pipe) forwardOutput(pipe, name);
  }

  return {
    // A message fails only when the process has gone, and its exit says more.
    send: (message) => void child.send({ bosun: message }, () => {}),
    keepAlive: (isWanted) => (isWanted ? child.ref() : child.unref()),
    // The handler has had its chance to stop by itself.
    kill: () => void (child.pid && child.kill("SIGKILL")),
  };
}

/** Our own flags, without code to evaluate, and without a heap size if there is a limit. */
function flagsFor(memory: number | undefined): string[] {
  const isDropped = (flag: string): boolean => EVALUATES.test(flag) || Boolean(memory && flag.match(HEAP_FLAGS));
  return process.execArgv.filter((flag, at, all) => {
    const before = all[at - 1] ?? "";
    return !isDropped(flag) && !(TAKES_NEXT.test(before) && isDropped(before));
  });
}

/** With `memory` in place of any heap size that the environment sets. */
function limitHeap(memory: number): NodeJS.ProcessEnv {
  const inherited = (process.env.NODE_OPTIONS ?? "").replace(HEAP_FLAGS, "");
  return { NODE_OPTIONS: `${inherited} --max-old-space-size=${memory}` };
}

function describeExit(code: number | null, signal: NodeJS.Signals | null): string {
  const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
  const hasAborted = process.platform === "win32" ? code === WINDOWS_ABORT_CODE : signal === "SIGABRT";
  return hasAborted ? `${how}, as happens when it runs out of memory` : how;
}
