import type { Socket } from "node:net";
import { CommandError } from "../../core/tree/errors.js";
import { Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import type { Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
import { feed } from "../daemon/limits.js";
import { logIn } from "../daemon/login.js";
import { Operator } from "../daemon/operator.js";
import type { TelnetOptions } from "../daemon/options.js";
import { hangUp, isLoopback, type Listener, listen, onHalfClose } from "./connection.js";
import { TelnetCodec } from "./telnet-codec.js";

export function listenTelnet(
  hub: Hub,
  { port, host = "127.0.0.1", allowPlaintextPasswords }: TelnetOptions,
): Promise<Listener> {
  if (!isLoopback(host) && allowPlaintextPasswords !== true) {
    const risk = `telnet on "${host}" would send passwords and commands over the network unencrypted`;
    throw new CommandError(`${risk}. Use SSH, or set telnet.allowPlaintextPasswords`, { code: "unsafe-telnet" });
  }
  return listen(hub, "telnet", { port, host }, (socket, origin) => void accept(hub, socket, origin));
}

async function accept(hub: Hub, socket: Socket, origin: Origin): Promise<void> {
  const { limits } = hub;
  // It stays in line mode unless the client answers the opening.
  const terminal = new Terminal(new Wire(socket, true), "line");
  let operator: Operator | undefined;
  const close = (): void => {
    terminal.bracketPaste(false);
    terminal.wire.flush();
    terminal.close();
    hangUp(socket);
  };
  const refuse = (reason: string): void => {
    if (operator) return void operator.end(reason);
    terminal.overlay = undefined;
    terminal.startLine();
    terminal.write(`% ${reason}\n`);
    close();
  };
  const endLogin = hub.beginLogin(origin, () => refuse(`no login within ${limits.loginTime / 1000}s`));
  if (typeof endLogin === "string") return refuse(endLogin);

  const receive = (bytes: Uint8Array): void => {
    const excess = feed(terminal, bytes, limits);
    if (excess) refuse(excess);
  };
  const codec = new TelnetCodec(
    {
      data: receive,
      reply(bytes) {
        if (socket.writable) socket.write(bytes);
        // Requests alone can fill the buffer of a client that never reads.
        if (socket.writableLength > limits.output + 1024 * 1024) socket.destroy();
      },
      echo(wanted) {
        terminal.mode = wanted ? "editor" : "echo";
        if (operator) terminal.bracketPaste(wanted);
      },
      resize: (columns, rows) => terminal.wire.drained() || terminal.resize(columns, rows),
      areYouThere: () => terminal.wire.drained() || terminal.write(`[${hub.app.name} is here]\n`),
      overflow: () => refuse(`a telnet subnegotiation is too long: the limit is ${limits.subnegotiation} bytes`),
    },
    limits.subnegotiation,
  );
  socket.write(TelnetCodec.OPENING);
  socket.on("data", (bytes) => terminal.ended || codec.push(bytes));
  socket.on("end", () => onHalfClose(socket, terminal));
  origin.signal.addEventListener("abort", () => terminal.close());

  const identity = await logIn(hub, terminal, origin);
  if (!identity || !socket.writable) return close();
  endLogin();
  const refusal = hub.refusal(origin, identity.name);
  if (refusal) return refuse(refusal);
  terminal.bracketPaste(true);
  operator = new Operator(hub, { ...origin, terminal, say: (text) => terminal.write(text), hangUp: close }, identity);
  await operator.serve();
}
