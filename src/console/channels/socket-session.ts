import type { Socket } from "node:net";
import { Readable, Writable } from "node:stream";
import { interruption } from "../../core/run/caller.js";
import type { Question } from "../../support/terminal/questions.js";
import { Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import { drained } from "../../support/text/drained.js";
import type { Identity } from "../daemon/access.js";
import { runForwarded, runLines, runRequest, type Send } from "../daemon/batch.js";
import type { Origin } from "../daemon/connection.js";
import type { Screen } from "../daemon/forwarded.js";
import type { Hub } from "../daemon/hub.js";
import { Operator } from "../daemon/operator.js";
import { cutInput } from "../shell/bounded.js";
import { hangUp } from "./connection.js";
import { contentOf, frameReader, type Hello, type Kind, PROTOCOL, type Resize, writeFrame } from "./frames.js";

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

type OnFrame = (kind: Kind, payload: Buffer) => void;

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
  if (hello.want === "shell") return beginShell(client, hello.screen, hello.isDumb === true);
  if (["script", "run", "line"].includes(hello.want)) return beginBatch(client, hello);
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

function beginShell({ hub, socket, origin, identity }: Client, screen: Screen, isDumb: boolean): OnFrame {
  const output = new Writable({
    write(bytes: Buffer, _encoding, done) {
      const behind = writeFrame(socket, "stdout", bytes) ? undefined : drained(socket, operator.ending.signal);
      if (behind) behind.then(() => done());
      else done();
    },
  });
  const terminal = new Terminal(new Wire(output, true), "editor");
  terminal.isDumb = isDumb;
  const resize = ({ columns, rows, isLost }: Resize): void => {
    terminal.resize(Math.trunc(Number(columns)), Math.trunc(Number(rows)));
    if (isLost && !terminal.wire.drained()) terminal.refresh();
  };
  resize(screen);
  const close = (exitCode: number): void => {
    terminal.wire.flush();
    output.end(() => finish(socket, exitCode));
  };
  const operator = new Operator(
    hub,
    { ...origin, terminal, say: (text) => terminal.write(text), hangUp: close },
    identity,
  );
  terminal.bracketPaste(true);
  operator.serve();
  return (kind, payload) => {
    if (kind === "input") operator.receive(payload);
    else if (kind === "resize") resize(contentOf(payload));
    else if (kind === "input-end" || kind === "interrupt") operator.end();
  };
}

function beginBatch({ hub, socket, origin, identity }: Client, hello: Hello): OnFrame {
  const say = (text: string): void =>
    void (socket.writableNeedDrain || writeFrame(socket, "stderr", Buffer.from(text)));
  const operator = new Operator(hub, { ...origin, say, hangUp: (exitCode) => finish(socket, exitCode) }, identity);
  const send: Send = (name, bytes) =>
    writeFrame(socket, name, bytes) ? undefined : drained(socket, operator.ending.signal);
  // Input is sent only as it is asked for. So the caller's stdin is left alone by a command that does not read it,
  // and an interrupt never waits behind it.
  const stdin = new Readable({ read: () => void writeFrame(socket, "want-input") });
  let isInputEnded = false;
  // A handler may not listen for errors. Its signal aborts as well.
  stdin.on("error", () => {});
  origin.signal.addEventListener("abort", () => isInputEnded || stdin.destroy(cutInput()));
  const answers: ((answer: unknown) => void)[] = [];
  const ask = (question: Question): Promise<unknown> =>
    new Promise((resolve) => {
      answers.push(resolve);
      writeFrame(socket, "ask", question);
    });

  operator.serve(async () => {
    if (hello.want !== "run" && hello.want !== "line")
      return runLines(operator, stdin, { stdin: Readable.from([]), send, numbered: true });
    const ends = { stdin, send, ask: hello.canAsk ? ask : undefined };
    const running =
      hello.want === "run"
        ? runForwarded(operator, hello, ends)
        : runRequest(operator, { line: hello.line }, { ...ends, screens: hello });
    return (await running).code;
  });
  return (kind, payload) => {
    if (kind === "input" && (isInputEnded || stdin.readableLength > hub.limits.typeAhead))
      throw new Error("input came that was not asked for");
    isInputEnded ||= kind === "input-end";
    if (kind === "input" || kind === "input-end") stdin.push(kind === "input" ? payload : null);
    else if (kind === "answer") answers.shift()?.(contentOf(payload));
    else if (kind === "interrupt") {
      operator.closing = true;
      operator.ending.abort(interruption(Number(contentOf(payload) ?? 130)));
      operator.running?.abort(operator.ending.signal.reason);
    }
  };
}

function finish(socket: Socket, exitCode: number, message?: string): void {
  if (message) writeFrame(socket, "stderr", Buffer.from(message));
  writeFrame(socket, "exit", exitCode);
  // The client closes when it has read this far, however slowly. After a fault it is not waited for.
  if (message) hangUp(socket);
}
