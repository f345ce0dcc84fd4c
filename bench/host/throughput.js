import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** Requests a second on eight connections, for some milliseconds or until a promise settles. */
export async function throughput({ http }, until) {
  let count = 0;
  const request = "GET / HTTP/1.1\r\nHost: bench\r\n\r\n";
  const sockets = Array.from({ length: 8 }, () => {
    const socket = connect({ port: http, host: "127.0.0.1", noDelay: true }, () => socket.write(request));
    return socket.on("data", () => ++count && socket.write(request));
  });
  const start = performance.now();
  await (typeof until === "number" ? sleep(until) : until);
  for (const socket of sockets) socket.destroy();
  return (count * 1000) / (performance.now() - start);
}
