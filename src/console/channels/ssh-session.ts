import type { Socket } from "node:net";
import { Readable } from "node:stream";
import type * as Ssh from "ssh2";
import { interruption } from "../../core/run/caller.js";
import { streamOf } from "../../support/data/stream.js";
import { inTurn } from "../../support/process/turns.js";
import { Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import { drained } from "../../support/text/drained.js";
import type { Identity } from "../daemon/access.js";
import { runLines, type Send } from "../daemon/batch.js";
import type { Origin } from "../daemon/connection.js";
import type { Hub } from "../daemon/hub.js";
import { Operator } from "../daemon/operator.js";
import { cutInput } from "../shell/bounded.js";
import { runEntry } from "../shell/interact.js";
import { type Piece, queueFor, screenOf } from "./ssh-output.js";

interface Pty {
  readonly cols: number;
  readonly rows: number;
  readonly term?: string;
}

/** An SSH connection that has logged in. */
export interface SshLogin {
  readonly hub: Hub;
  readonly socket: Socket;
  readonly origin: Origin;
  /** Who it is now. Undefined once it may start nothing more. */
  identity: Identity | undefined;
}

/** Serves one SSH channel: a shell or a single command, each with a terminal or without. All else is refused. */
export function acceptSession(login: SshLogin, session: Ssh.Session, onStart: () => void): void {
  const connection = login.origin;
  const gone = new AbortController();
  const vanish = (): void => {
    connection.signal.removeEventListener("abort", vanish);
    inTurn(() => gone.abort(interruption()));
  };
  // ssh2 also ends a channel's input when its connection is lost. Only this event says that the client ended it.
  let hasEof = false;
  session.on("eof", () => {
    hasEof = true;
  });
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
    const { identity } = login;
    if (isStarted || !identity) return void reject?.();
    isStarted = true;
    const channel = accept();
    if (!channel) return;
    onStart();
    channel.on("error", vanish).on("close", vanish);
    channel.stderr.on("error", vanish);
    operator = serve({ ...login, origin: { ...connection, signal: gone.signal } }, identity, {
      channel,
      pty,
      line,
      isWhole: () => hasEof,
    });
  };
  session.on("shell", (accept, reject) => start(accept, reject));
  session.on("exec", (accept, reject, { command }) => start(accept, reject, command));
  // ssh2 never frees a channel whose request it has refused, so this one is accepted, and ends at once.
  session.on("subsystem", (accept, reject) => {
    const channel = isStarted ? reject?.() : accept();
    isStarted = true;
    if (!channel) return;
    channel
      .on("error", vanish)
      .stderr.on("error", vanish)
      .write("% this console has no file transfer or other subsystem\n");
    channel.exit(1);
    channel.end().resume();
  });
}

/** What a client has asked for on a channel. */
interface Request {
  readonly channel: Ssh.ServerChannel;
  readonly pty: Pty | undefined;
  /** Undefined for a shell. */
  readonly line: string | undefined;
  /** Once the input has ended: whether the client ended it. */
  readonly isWhole: () => boolean;
}

function serve({ hub, socket, origin }: SshLogin, identity: Identity, request: Request): Operator | undefined {
  const { channel, pty, line, isWhole } = request;
  const queue = queueFor(channel, socket, origin.signal);
  const screen = screenOf(queue);
  const terminal = pty && new Terminal(new Wire(screen, true), "editor");
  const hangUp = (exitCode: number): void => {
    terminal?.bracketPaste(false);
    terminal?.wire.flush();
    // Without a status before the end, OpenSSH exits with 255.
    const exit = (): void => {
      channel.exit(exitCode);
      channel.end();
    };
    screen.end(() => queue.end(exit));
    channel.resume();
  };
  const say = (text: string): void => {
    if (terminal) terminal.write(text);
    else if (queue.writable && !queue.writableNeedDrain) queue.write({ stream: "stderr", bytes: text } satisfies Piece);
  };
  const refusal = hub.refusal(origin, identity.name);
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
    const input = streamOf(inputOf(channel, isWhole)).on("error", () => {});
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
  terminal.isDumb = pty.term === "dumb";
  // These terminals have no bracketed paste, and automation claims to be one of them.
  if (!/^(vt\d+|)$/.test(pty.term ?? "")) terminal.bracketPaste(true);
  channel.on("end", () => terminal.end(async () => isWhole()));
  channel.on("data", (bytes: Buffer) => operator.receive(bytes));
  operator.serve(
    line === undefined ? undefined : async () => (await runEntry(operator, terminal, line)) || operator.strayExitCode(),
  );
  return operator;
}

async function* inputOf(channel: Ssh.ServerChannel, isWhole: () => boolean): AsyncIterable<Buffer> {
  // The channel itself must outlive whatever reads it: a reader that finishes destroys its stream.
  yield* channel.iterator({ destroyOnReturn: false });
  if (!isWhole()) throw cutInput();
}
