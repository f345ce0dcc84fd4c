import { connect } from "node:net";

/** A connection to a port or a socket's path, at its prompt. `say` resolves at the next one. */
export async function dial(where, login) {
  const socket = connect(
    typeof where === "string" ? { path: where } : { port: where, host: "127.0.0.1", noDelay: true },
  );
  let waiting;
  socket.on("data", (bytes) => bytes.at(-2) === ">".charCodeAt(0) && waiting.resolve());
  socket.on("error", () => {}).on("close", () => waiting.reject(new Error("the server closed the connection")));
  const say = (text) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      socket.write(text);
    });
  await say(login);
  return { socket, say };
}
