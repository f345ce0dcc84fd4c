import type { Io, Output } from "../data/io.js";
import { noteKeys } from "../process/ctrl-c.js";
import { afterPoll } from "../process/poll.js";
import { prompt } from "./prompts.js";
import type { Question } from "./questions.js";
import { RawMode } from "./raw-mode.js";
import { shareScreen } from "./share.js";
import { type Device, Terminal } from "./terminal.js";
import { Wire } from "./wire.js";

/** Runs `work` on this process's own terminal, which is put back as it was on every way out. */
export async function withLocalTerminal<T>(
  io: Io,
  output: Output,
  work: (terminal: Terminal) => Promise<T>,
): Promise<T> {
  const input = io.stdin;
  const terminal = new Terminal(new Wire(output, false), "editor");
  const receive = (bytes: Buffer | string): void => {
    noteKeys(input, bytes);
    terminal.receive(Buffer.from(bytes));
  };
  const end = (): void => terminal.end();
  const resize = (): void => terminal.resize(output.columns ?? 0, output.rows ?? 0);
  const device = new LocalDevice(io, terminal);
  terminal.device = device;
  terminal.isDumb = io.env.TERM === "dumb";
  resize();
  const unshare = shareScreen(terminal, io);
  device.update();
  input.on("data", receive).on("end", end).on("error", end);
  output.on("resize", resize);
  try {
    return await work(terminal);
  } finally {
    device.close();
    input.off("data", receive).off("end", end).off("error", end);
    output.off("resize", resize);
    // What was typed ahead belongs to whatever reads next, such as a second question.
    const unread = terminal.keys.drain();
    if (unread && !terminal.ended) input.unshift(Buffer.from(unread));
    unshare();
  }
}

/** `ctx.ask` for a one-shot run. It uses stderr, so that stdout can be a pipe. */
export function askerOn(io: Io): (question: Question, signal: AbortSignal) => Promise<unknown> {
  return (question, signal) =>
    withLocalTerminal(io, io.stderr, async (terminal) => {
      // The question must know what was typed before it appeared.
      await afterPoll();
      // The terminal has echoed those keys. A question that began after them would wrap, and leave a row behind.
      if (terminal.keys.size && !terminal.isDumb) terminal.draw("\r\x1b[J");
      return prompt(terminal, question, signal);
    });
}

class LocalDevice implements Device {
  private readonly rawMode: RawMode;
  private loans = 0;
  private claims = 0;
  private isClosed = false;

  constructor(
    private readonly io: Io,
    private readonly terminal: Terminal,
  ) {
    this.rawMode = new RawMode(io, { send: (codes) => terminal.wire.send(codes), refresh: () => terminal.refresh() });
  }

  get isLent(): boolean {
    return this.loans > 0;
  }

  suspend(): void {
    this.rawMode.suspend();
  }

  async lend<T>(work: () => Promise<T>): Promise<T> {
    const { terminal } = this;
    terminal.overlay?.erase();
    this.loans++;
    this.update();
    try {
      // Node stops reading a tick after the pause.
      await new Promise(process.nextTick);
      return await work();
    } finally {
      this.loans--;
      this.update();
      if (!this.isLent && !this.isClosed) {
        terminal.findLineStart();
        terminal.refresh();
      }
    }
  }

  async claim<T>(work: () => Promise<T>): Promise<T> {
    this.claims++;
    this.update();
    try {
      return await work();
    } finally {
      this.claims--;
      this.update();
    }
  }

  close(): void {
    this.isClosed = true;
    this.update();
  }

  /** Takes the keyboard or lets go of it, as is due. */
  update(): void {
    if (this.isClosed || (this.loans && !this.claims)) {
      this.io.stdin.pause();
      this.rawMode.leave();
    } else {
      this.rawMode.enter();
      this.io.stdin.resume();
    }
  }
}
