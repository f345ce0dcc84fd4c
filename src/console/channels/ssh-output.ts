import { Writable } from "node:stream";
import type * as Ssh from "ssh2";

export interface Piece {
  readonly stream: "stdout" | "stderr";
  readonly bytes: Buffer | string;
}

/**
 * Takes pieces for both outputs of a channel, and sends one at a time. When the client has room again, ssh2 resumes
 * only one stream: stdout, if that has ever had to wait, from a piece that it never forgets. So stderr would wait for
 * ever, and the piece would be sent twice.
 */
export function queueFor(channel: Ssh.ServerChannel): Writable {
  const write = ({ stream, bytes }: Piece, _encoding: string, done: () => void): void => {
    if (stream === "stderr") Object.assign(channel, { _chunk: undefined, _chunkcb: undefined });
    (stream === "stderr" ? channel.stderr : channel).write(bytes, () => done());
  };
  return new Writable({ objectMode: true, write });
}
