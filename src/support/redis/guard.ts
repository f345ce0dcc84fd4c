import type { Socket } from "node:net";
import { isFromSelect } from "./faults.js";

/** An ioredis client, or another library's wrapper of one. */
interface Client {
  on(event: "error" | "connect", listener: (error: Error) => void): unknown;
  disconnect(reconnect: boolean): unknown;
}

/** The parts of ioredis that take in a reply. Each connection that it makes has new ones. */
interface Receivers {
  readonly stream?: Socket;
  readonly dataHandler?: { dispatch?(step: () => void): void };
}

/** Makes the failures that ioredis mishandles cost only the connection, which is then made again. */
export function guard<C extends Client>(client: C): C {
  client.on("error", (error: Error) => {
    // It only emits these, and would go on in database 0, or with each reply given to the wrong request.
    if (isFromSelect(error) || error.message.startsWith("Command queue state error")) client.disconnect(true);
  });
  containThrows(client as Receivers);
  client.on("connect", () => containThrows(client as Receivers));
  return client;
}

/** A reply that was not asked for can make it throw: version 5 in the socket's listener, and 6 on the next tick. */
function containThrows({ stream, dataHandler }: Receivers): void {
  if (!stream) return;
  // It adds a listener for each failed request that asks for a new connection, and Node would warn of a leak.
  stream.setMaxListeners(0);
  const contain = (step: () => unknown): boolean => {
    try {
      return step() === true;
    } catch (cause) {
      stream.destroy(new Error("its reply makes no sense", { cause }));
      return true;
    }
  };
  const emit = stream.emit.bind(stream);
  stream.emit = (event: string, ...args: unknown[]): boolean => contain(() => emit(event, ...args));
  if (dataHandler) dataHandler.dispatch = contain;
}
