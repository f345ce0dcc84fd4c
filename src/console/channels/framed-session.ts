// The sessions of a client that speaks frames: over the socket, or over a link from another member of the fleet.

import { Readable, Writable } from "node:stream";
import { interruption } from "../../core/run/caller.js";
import type { Question } from "../../support/terminal/questions.js";
import { type Mode, Terminal } from "../../support/terminal/terminal.js";
import { Wire } from "../../support/terminal/wire.js";
import { drained } from "../../support/text/drained.js";
import type { Identity } from "../daemon/access.js";
import type { Send } from "../daemon/batch.js";
import type { Origin } from "../daemon/connection.js";
import type { Screen } from "../daemon/forwarded.js";
import type { Hub } from "../daemon/hub.js";
import { Operator } from "../daemon/operator.js";
import { cutInput } from "../shell/bounded.js";
import { contentOf, type Kind, type Resize, writeFrame } from "./frames.js";

/** A client that has been let in. */
export interface Peer {
  readonly hub: Hub;
  readonly origin: Origin;
  readonly identity: Identity;
  /** Takes the frames for it. */
  readonly output: Writable;
  /** Sends the last frame. */
  finish(exitCode: number): void;
}

export interface ShellSettings {
  readonly screen: Screen;
  readonly isDumb?: boolean | undefined;
  readonly mode?: Mode | undefined;
  readonly pageLength?: number | undefined;
  /** The terminal is that of another session, which has set it up. */
  readonly isRelayed?: boolean;
}

export interface BatchEnds {
  readonly stdin: Readable;
  readonly send: Send;
  ask(question: Question): Promise<unknown>;
}

export type OnFrame = (kind: Kind, payload: Buffer) => void;

/** Starts a session with a terminal, and returns what takes its frames. */
export function beginShell({ hub, output, origin, identity, finish }: Peer, settings: ShellSettings): OnFrame {
  const { screen, isDumb, mode = "editor", pageLength, isRelayed } = settings;
  const display = new Writable({
    write(bytes: Buffer, _encoding, done) {
      const behind = writeFrame(output, "stdout", bytes) ? undefined : drained(output, operator.ending.signal);
      if (behind) behind.then(() => done());
      else done();
    },
  });
  const terminal = new Terminal(new Wire(display, true), mode);
  terminal.isDumb = isDumb === true;
  const resize = ({ columns, rows, isLost }: Resize): void => {
    terminal.resize(Math.trunc(Number(columns)), Math.trunc(Number(rows)));
    if (isLost && !terminal.wire.drained()) terminal.refresh();
  };
  resize(screen);
  const close = (exitCode: number): void => {
    terminal.wire.flush();
    display.end(() => finish(exitCode));
  };
  const operator = new Operator(
    hub,
    { ...origin, terminal, say: (text) => terminal.write(text), hangUp: close },
    identity,
  );
  operator.pageLength = pageLength;
  terminal.bracketPaste(!isRelayed);
  operator.serve();
  return (kind, payload) => {
    if (kind === "input") operator.receive(payload);
    else if (kind === "resize") resize(contentOf(payload));
    // Whole lines may come from a script, which still wants its answers.
    else if (kind === "input-end" && mode !== "editor") terminal.end();
    else if (kind === "input-end" || kind === "interrupt") operator.end();
  };
}

/** The same without a terminal. `work` resolves to the exit code. */
export function beginBatch(
  { hub, output, origin, identity, finish }: Peer,
  work: (operator: Operator, ends: BatchEnds) => Promise<number>,
): OnFrame {
  const say = (text: string): void =>
    void (output.writableNeedDrain || writeFrame(output, "stderr", Buffer.from(text)));
  const operator = new Operator(hub, { ...origin, say, hangUp: finish }, identity);
  const send: Send = (name, bytes) =>
    writeFrame(output, name, bytes) ? undefined : drained(output, operator.ending.signal);
  // Input is sent only as it is asked for. So the caller's stdin is left alone by a command that does not read it,
  // and an interrupt never waits behind it.
  const stdin = new Readable({ read: () => void writeFrame(output, "want-input") });
  let isInputEnded = false;
  // A handler may not listen for errors. Its signal aborts as well.
  stdin.on("error", () => {});
  origin.signal.addEventListener("abort", () => isInputEnded || stdin.destroy(cutInput()));
  const answers: ((answer: unknown) => void)[] = [];
  const ask = (question: Question): Promise<unknown> =>
    new Promise((resolve) => {
      answers.push(resolve);
      writeFrame(output, "ask", question);
    });

  operator.serve(() => work(operator, { stdin, send, ask }));
  return (kind, payload) => {
    if (kind === "input" && (isInputEnded || stdin.readableLength > hub.limits.typeAhead))
      throw new Error("input came that was not asked for");
    isInputEnded ||= kind === "input-end";
    if (kind === "input" || kind === "input-end") stdin.push(kind === "input" ? payload : null);
    else if (kind === "answer") answers.shift()?.(contentOf(payload));
    else if (kind === "interrupt") {
      operator.closing = true;
      operator.ending.abort(interruption(Number(contentOf(payload) ?? 130)));
      operator.running?.abort(operator.ending.signal.reason);
    }
  };
}
