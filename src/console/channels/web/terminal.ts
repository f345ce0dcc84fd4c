import { Writable } from "node:stream";
import type { WebSocket } from "ws";
import { Terminal } from "../../../support/terminal/terminal.js";
import { Wire } from "../../../support/terminal/wire.js";
import type { Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";
import { Operator } from "../../daemon/operator.js";
import type { Setup } from "../../shell/session.js";
import { Flow } from "./flow.js";
import { ENDED, type FromPage, type FromServer, HEARTBEAT_MS } from "./messages.js";
import { flows, withSave } from "./save.js";
import type { Visitor } from "./visitors.js";

const ALIVE = JSON.stringify({ kind: "alive" } satisfies FromServer);
/** How long a page has to take its last output before it is cut off. */
const LINGER_MS = 2000;

const setups = new WeakMap<Hub, Setup>();

/** Serves the whole shell to a page. `size` has the columns and rows that it starts with. */
export function serveTerminal(
  hub: Hub,
  socket: WebSocket,
  origin: Origin,
  visitor: Visitor,
  size: URLSearchParams,
): void {
  const { identity, login } = visitor;
  const flow = new Flow(socket);
  const screen = new Writable({ write: (bytes: Buffer, _encoding, done) => flow.send(bytes, done) });
  const terminal = new Terminal(new Wire(screen, true), "editor");
  const resize = (columns: unknown, rows: unknown): void =>
    terminal.resize(Math.trunc(Number(columns)), Math.trunc(Number(rows)));
  const say = (text: string): void => terminal.write(text);
  const hangUp = (): void => {
    terminal.bracketPaste(false);
    terminal.wire.flush();
    // This lets out all that was waiting, at once. A closing server ends the socket next.
    flow.open();
    screen.end();
    socket.close(ENDED);
    setTimeout(() => socket.terminate(), LINGER_MS).unref();
  };
  // An error is followed by "close", which aborts the origin's signal.
  socket.on("error", () => {}).on("close", () => flow.open());
  const refusal = hub.refusal(origin, identity.name);
  if (refusal) {
    say(`% ${refusal}\n`);
    hangUp();
    return;
  }

  resize(size.get("columns"), size.get("rows"));
  terminal.bracketPaste(true);
  const operator = new Operator(hub, { ...origin, terminal, setup: setupOf(hub), say, hangUp }, identity);
  flows.set(operator, flow);
  const end = (reason: string): void => operator.end(reason);
  login?.listeners.add(end);
  const heartbeat = setInterval(() => socket.send(ALIVE), HEARTBEAT_MS).unref();
  operator.defer(() => {
    login?.listeners.delete(end);
    clearInterval(heartbeat);
  });
  socket.on("message", (data: Buffer, isBinary) => {
    if (isBinary) return operator.receive(data);
    const message = messageOf(data);
    if (message?.kind === "taken") flow.taken(message.length);
    else if (message?.kind === "resize") resize(message.columns, message.rows);
    else end("the page has sent a message that this server does not know. Reload it");
  });
  // Pings alone can fill the buffer of a client that never reads, and so can the redrawing after each resize.
  const guard = (): unknown =>
    socket.bufferedAmount + screen.writableLength > hub.limits.output + 1024 * 1024 && socket.terminate();
  socket.on("ping", guard).on("message", guard);
  void operator.serve();
}

function setupOf(hub: Hub): Setup {
  const setup = setups.get(hub) ?? withSave(hub.setups.remote);
  setups.set(hub, setup);
  return setup;
}

function messageOf(data: Buffer): FromPage | undefined {
  try {
    const message = JSON.parse(data.toString());
    const numbers = message.kind === "resize" ? [message.columns, message.rows] : [message.length];
    return numbers.every(Number.isFinite) ? message : undefined;
  } catch {
    return undefined;
  }
}
