import { connect } from "node:net";

export const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
export const [ECHO, NAWS] = [1, 31];
/** The kinds of frame that a client of the socket sends. */
export const FRAME = { hello: 0, input: 1, inputEnd: 2, resize: 3, interrupt: 4, answer: 5 };

export function frame(kind, content = "") {
  const payload = Buffer.from(content);
  const header = Buffer.of(kind, 0, 0, 0, 0);
  header.writeUInt32BE(payload.length, 1);
  return Buffer.concat([header, payload]);
}

/** A connection to a port on loopback, or to a socket's path. */
export function dial(where) {
  return reader(
    typeof where === "number" ? connect({ port: where, host: "127.0.0.1", noDelay: true }) : connect(where),
  );
}

/** Reads a stream as text. `until(text)` resolves to what has come since the last call, and rejects at the close. */
export function reader(stream) {
  let unread = "";
  let isClosed = false;
  let check = () => {};
  stream.setEncoding("utf8").on("error", () => {});
  stream.on("data", (text) => {
    unread += text;
    check();
  });
  const closed = new Promise((resolve) => {
    stream.on("close", () => {
      isClosed = true;
      check();
      resolve(unread);
    });
  });
  const until = (text) =>
    new Promise((resolve, reject) => {
      check = () => {
        const at = unread.indexOf(text);
        if (at < 0)
          return isClosed && reject(new Error(`closed without "${text}": ${JSON.stringify(unread.slice(-300))}`));
        check = () => {};
        resolve(unread.slice(0, at + text.length));
        unread = unread.slice(at + text.length);
      };
      check();
    });
  return { stream, until, closed };
}

/** Writes bytes in pieces of these sizes, over and over, and lets the reader have a turn after each. */
export async function trickle(stream, bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length && stream.writable; turn++) {
    const size = sizes[turn % sizes.length];
    stream.write(bytes.subarray(at, at + size));
    at += size;
    await new Promise(setImmediate);
  }
}
