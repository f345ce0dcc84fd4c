import { Readable } from "node:stream";
import type * as Ssh from "ssh2";
import { interruption } from "../../core/run/caller.js";
import { Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import { drained } from "../../support/text/drained.js";
import type { Identity, Origin } from "../daemon/access.js";
import { runLines, type Send } from "../daemon/batch.js";
import type { Hub } from "../daemon/hub.js";
import { Operator } from "../daemon/operator.js";
import { runEntry } from "../shell/interact.js";
import { type Piece, queueFor } from "./ssh-output.js";

interface Pty {
  readonly cols: number;
  readonly rows: number;
  readonly term?: string;
}

/** Serves one SSH channel: a shell or a single command, each with a terminal or without. All else is refused. */
export function acceptSession(
  hub: Hub,
  session: Ssh.Session,
  connection: Origin,
  identity: Identity,
  onStart: () => void,
): void {
  const gone = new AbortController();
  const vanish = (): void => {
    connection.signal.removeEventListener("abort", vanish);
    gone.abort(interruption());
  };
  connection.signal.addEventListener("abort", vanish);
  session.on("close", vanish);
  let pty: Pty | undefined;
  let operator: Operator | undefined;
  let isStarted = false;

  // A request that wants no reply comes without an `accept`.
  session.on("pty", (accept, _reject, info) => {
    pty = info;
    accept?.();
  });
  session.on("window-change", (accept, _reject, { cols, rows }) => {
    if (!operator?.terminal?.wire.drained()) operator?.terminal?.resize(cols, rows);
    accept?.();
  });
  session.on("signal", (accept) => {
    operator?.running?.abort(interruption());
    accept?.();
  });
  const start = (
    accept: () => Ssh.ServerChannel | undefined,
    reject: (() => void) | undefined,
    line?: string,
  ): void => {
    if (isStarted) return void reject?.();
    isStarted = true;
    const channel = accept();
    if (!channel) return;
    onStart();
    channel.on("error", vanish).on("close", vanish);
    channel.stderr.on("error", vanish);
    operator = serve(hub, channel, { ...connection, signal: gone.signal }, identity, pty, line);
  };
  session.on("shell", (accept, reject) => start(accept, reject));
  session.on("exec", (accept, reject, { command }) => start(accept, reject, command));
}

function serve(
  hub: Hub,
  channel: Ssh.ServerChannel,
  origin: Origin,
  identity: Identity,
  pty: Pty | undefined,
  line: string | undefined,
): Operator | undefined {
  const terminal = pty && new Terminal(new Wire(channel, true), "editor");
  const queue = queueFor(channel);
  const hangUp = (exitCode: number): void => {
    terminal?.bracketPaste(false);
    terminal?.wire.flush();
    // Without a status before the end, OpenSSH exits with 255.
    queue.end(() => {
      channel.exit(exitCode);
      channel.end();
    });
    channel.resume();
  };
  const say = (text: string): void => {
    if (terminal) terminal.write(text);
    else if (queue.writable && !queue.writableNeedDrain) queue.write({ stream: "stderr", bytes: text } satisfies Piece);
  };
  const refusal = hub.refusal(origin);
  if (refusal) {
    say(`% ${refusal}\n`);
    hangUp(1);
    return undefined;
  }

  const operator = new Operator(hub, { ...origin, terminal, say, hangUp }, identity);
  if (!terminal) {
    // A write to a closed channel never calls back.
    const send: Send = (stream, bytes) =>
      origin.signal.aborted || !queue.writable || queue.write({ stream, bytes } satisfies Piece)
        ? undefined
        : drained(queue, operator.ending.signal);
    // The channel itself must outlive whatever reads it: a reader that finishes destroys its stream.
    const input = Readable.from(channel.iterator({ destroyOnReturn: false }), { objectMode: false }).on(
      "error",
      () => {},
    );
    const isScript = line === undefined;
    operator.serve(() =>
      runLines(operator, isScript ? input : [line], {
        stdin: isScript ? Readable.from([]) : input,
        send,
        numbered: isScript,
      }),
    );
    return operator;
  }

  terminal.resize(pty.cols, pty.rows);
  // These terminals have no bracketed paste, and automation claims to be one of them.
  if (!/^(vt\d+|dumb|)$/.test(pty.term ?? "")) terminal.bracketPaste(true);
  channel.on("end", () => terminal.end());
  channel.on("data", (bytes: Buffer) => operator.receive(bytes));
  operator.serve(line === undefined ? undefined : () => runEntry(operator, terminal, line));
  return operator;
}
