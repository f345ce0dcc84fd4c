import type { Socket } from "node:net";
import { Readable } from "node:stream";
import type { Identity } from "../daemon/access.js";
import { runForwarded, runLines, runRequest } from "../daemon/batch.js";
import type { Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
import type { Operator } from "../daemon/operator.js";
import { hangUp } from "./connection.js";
import { type BatchEnds, beginBatch, beginShell, type OnFrame } from "./framed-session.js";
import { contentOf, frameReader, type Hello, PROTOCOL, writeFrame } from "./frames.js";

/** What a client may ask of the process itself. */
export interface Control {
  status(): unknown;
  /** Absent when the server is part of someone's service. */
  readonly stop?: (() => void) | undefined;
}

interface Client {
  readonly hub: Hub;
  readonly socket: Socket;
  readonly origin: Origin;
  readonly identity: Identity;
  readonly control: Control;
}

/** Serves a client that speaks the socket protocol. `first` is what came after its zero byte. */
export function serveFrames(client: Client, first: Buffer): void {
  const { socket, hub } = client;
  const timer = setTimeout(() => socket.destroy(), hub.limits.loginTime).unref();
  let onFrame: OnFrame = (kind, payload) => {
    if (kind !== "hello") throw new Error("the first frame is not a hello");
    clearTimeout(timer);
    onFrame = () => {};
    onFrame = begin(client, contentOf<Hello>(payload)) ?? onFrame;
  };
  const read = frameReader((kind, payload) => onFrame(kind, payload));
  const receive = (bytes: Buffer): void => {
    try {
      read(bytes);
    } catch (error) {
      socket.off("data", receive);
      finish(socket, 1, `${hub.app.name}: ${(error as Error).message}\n`);
    }
  };
  socket.write("\0");
  socket
    .on("data", receive)
    .on("end", () => socket.destroy())
    .on("close", () => clearTimeout(timer));
  receive(first);
}

function begin(client: Client, hello: Hello): OnFrame | undefined {
  const { hub, socket, control, origin } = client;
  // These two stay the same in every version, so that a daemon can always be stopped and started anew.
  if (hello.want === "status" || hello.want === "stop") {
    if (hello.want === "stop" && !control.stop)
      throw new Error("this console is part of a service. Stop the service itself");
    writeFrame(socket, "stdout", control.status());
    finish(socket, 0);
    if (hello.want === "stop") control.stop?.();
    return undefined;
  }
  if (hello.protocol !== PROTOCOL) throw new Error("the daemon is of another version. Stop it and start it again");
  const refusal = hub.refusal(origin);
  if (refusal) throw new Error(refusal);
  if (!isWhole(hello)) throw new Error("the client's request is not complete");
  const peer = { ...client, output: socket, finish: (exitCode: number) => finish(socket, exitCode) };
  if (hello.want === "shell") return beginShell(peer, { screen: hello.screen, isDumb: hello.isDumb });
  if (["script", "run", "line"].includes(hello.want))
    return beginBatch(peer, (operator, ends) => run(operator, hello, ends));
  throw new Error("the client asked for something unknown");
}

/** The types say what a client of ours sends, but any program of the owner's can connect. */
function isWhole(hello: Hello): boolean {
  if (hello.want === "line") return typeof hello.line === "string" && Boolean(hello.stdout && hello.stderr);
  if (hello.want !== "run") return hello.want !== "shell" || Boolean(hello.screen);
  const { argv, cwd, env, stdout, stderr } = hello;
  if (!Array.isArray(argv) || !env || !stdout || !stderr) return false;
  return [cwd, ...argv, ...Object.values(env).map((value) => value ?? "")].every((text) => typeof text === "string");
}

async function run(operator: Operator, hello: Hello, { stdin, send, ask }: BatchEnds): Promise<number> {
  if (hello.want !== "run" && hello.want !== "line")
    return runLines(operator, stdin, { stdin: Readable.from([]), send, numbered: true });
  const ends = { stdin, send, ask: hello.canAsk ? ask : undefined };
  const running =
    hello.want === "run"
      ? runForwarded(operator, hello, ends)
      : runRequest(operator, { line: hello.line }, { ...ends, screens: hello });
  return (await running).code;
}

function finish(socket: Socket, exitCode: number, message?: string): void {
  if (message) writeFrame(socket, "stderr", Buffer.from(message));
  writeFrame(socket, "exit", exitCode);
  // The client closes when it has read this far, however slowly. After a fault it is not waited for.
  if (message) hangUp(socket);
}
