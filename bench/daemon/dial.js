import { connect } from "node:net";

/** A connection at its prompt. `say` resolves at the next one. */
export async function dial(port, login) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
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
