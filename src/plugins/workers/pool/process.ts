import { fork } from "node:child_process";
import type { Socket } from "node:net";
import { type Envelope, type FromWorker, WORKER_FLAG } from "../messages.js";
import type { Connection, Listener } from "./connection.js";
import { forwardOutput } from "./output.js";

/** Starts a worker process. `memory` is its heap limit in MiB. */
export function startProcess(main: URL, memory: number | undefined, listener: Listener): Connection {
  const NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""}${memory ? ` --max-old-space-size=${memory}` : ""}`;
  const child = fork(main, [WORKER_FLAG], {
    env: { ...process.env, NODE_OPTIONS },
    serialization: "advanced",
    // A child that inherited our terminal or pipes would reset their modes as it ended.
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  child.on("error", listener.onError);
  child.on("exit", (code, signal) => listener.onExit(describeExit(code, signal)));
  child.on("message", (message: Envelope<FromWorker> | null) => message?.bosun && listener.onMessage(message.bosun));
  // With no file descriptor left there is no channel and there are no pipes. An error follows.
  child.channel?.unref();
  for (const name of ["stdout", "stderr"] as const) {
    const pipe = child[name] as Socket | undefined;
    if (pipe) forwardOutput(pipe.unref(), name);
  }

  return {
    // A message fails only when the process has gone, and its exit says more.
    send: (message) => void child.send({ bosun: message }, () => {}),
    keepAlive: (isWanted) => (isWanted ? child.ref() : child.unref()),
    // The handler has had its chance to stop by itself.
    kill: () => void (child.pid && child.kill("SIGKILL")),
  };
}

function describeExit(code: number | null, signal: NodeJS.Signals | null): string {
  if (signal === "SIGABRT") return "was ended by SIGABRT, as happens when it runs out of memory";
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}
