import type { Socket } from "node:net";
import { Writable } from "node:stream";
import type * as Ssh from "ssh2";
import { drained } from "../../support/text/drained.js";

export interface Piece {
  readonly stream: "stdout" | "stderr";
  readonly bytes: Buffer | string;
}

/**
 * Takes pieces for both outputs of a channel, and sends one at a time. When the client has room again, ssh2 resumes
 * only one stream: stdout, if that has ever had to wait, from a piece that it never forgets. So stderr would wait for
 * ever, and the piece would be sent twice. Clearing its two private fields does no harm if they go.
 */
export function queueFor(channel: Ssh.ServerChannel, socket: Socket, gone: AbortSignal): Writable {
  const write = ({ stream, bytes }: Piece, _encoding: string, done: () => void): void => {
    if (stream === "stderr") Object.assign(channel, { _chunk: undefined, _chunkcb: undefined });
    (stream === "stderr" ? channel.stderr : channel).write(bytes, () => {
      // ssh2 heeds only the window that the client announces, which may be 4 GiB, and never the socket.
      const behind = socket.writableNeedDrain ? drained(socket, gone) : undefined;
      if (behind) behind.then(() => done());
      else done();
    });
  };
  return new Writable({ objectMode: true, write });
}

/** The queue, as the one output of a terminal. */
export function screenOf(queue: Writable): Writable {
  return new Writable({
    write: (bytes: Buffer, _encoding, done) =>
      void queue.write({ stream: "stdout", bytes } satisfies Piece, () => done()),
  });
}
