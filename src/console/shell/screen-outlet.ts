import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { interruption } from "../../core/run/caller.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Input, Output } from "../../support/data/io.js";
import { streamOf } from "../../support/data/stream.js";
import { pause } from "../../support/process/turns.js";
import { editLine } from "../../support/terminal/editor.js";
import { Footer } from "../../support/terminal/footer.js";
import { Pager } from "../../support/terminal/pager.js";
import { prompt } from "../../support/terminal/prompts.js";
import type { Question } from "../../support/terminal/questions.js";
import type { Device, Terminal } from "../../support/terminal/terminal.js";
import { cut } from "../../support/text/width.js";
import { bounded, closeQuietly, cutInput, STAYS_OPEN } from "./bounded.js";
import type { Outlet } from "./run-pipeline.js";
import type { Session } from "./session.js";

/** Output goes to the wire in pieces no longer than this, and a writer waits while this much is queued. */
const PIECE = 32 * 1024;
/** The answer to a question that was still open when its command ended. */
const WITHDRAWN = Symbol("withdrawn");

/** One command's streams on a terminal. Both outputs share one queue, so they stay in order behind the pager. */
export class ScreenOutlet implements Outlet {
  readonly handOver: Outlet["handOver"];
  readonly ask = this.askInTurn.bind(this);
  private readonly pager: Pager;
  private queue: { text: string; paged: boolean }[] = [];
  private queued = 0;
  private delivering: Promise<void> | undefined;
  private held: (() => void)[] = [];
  private finished = false;
  private interrupted = false;
  /** Aborts when the command has ended, and the keyboard is the prompt's again. */
  private reading: AbortController | undefined;
  private asking: Promise<unknown> | undefined;
  /** Settles when the terminal is back from every child that it was lent to. */
  private lending: Promise<unknown> | undefined;
  /** Present while spinners or progress bars are on the screen. */
  private footer: Footer | undefined;
  private streams: { stdin?: Input; stdout?: Output; stderr?: Output } = {};

  constructor(
    private readonly session: Session,
    private readonly terminal: Terminal,
    private readonly controller: AbortController,
  ) {
    this.pager = new Pager(terminal, terminal.mode === "editor" ? (session.pageLength ?? terminal.rows) : 0);
    terminal.catchInterrupts(() => this.interrupt());
    const { device } = terminal;
    this.handOver = device && ((work) => this.lend(device, work));
  }

  get stdout(): Output {
    this.streams.stdout ??= this.openOutput(true);
    return this.streams.stdout;
  }

  get stderr(): Output {
    this.streams.stderr ??= Object.assign(this.openOutput(false), {
      footer: { show: (lines: readonly string[]) => this.showStatus(lines) },
    });
    return this.streams.stderr;
  }

  /** The lines that the operator types, up to Ctrl-D. */
  get stdin(): Input {
    this.streams.stdin ??= streamOf(this.typedLines()).on("error", ignore);
    return this.streams.stdin;
  }

  private askInTurn(question: Question, signal: AbortSignal): Promise<unknown> {
    const turn = async (): Promise<unknown> => {
      await this.delivering;
      if (this.finished) return undefined;
      this.reading ??= new AbortController();
      this.hideStatus();
      const either = AbortSignal.any([signal, this.reading.signal]);
      const put = (): Promise<unknown> => prompt(this.terminal, question, either);
      const answer = await (this.terminal.device?.claim(put) ?? put());
      if (answer === undefined && this.finished && !this.controller.signal.aborted) return WITHDRAWN;
      if (answer === undefined) this.controller.abort(interruption());
      this.pager.reset();
      return answer;
    };
    this.asking = this.asking ? this.asking.then(turn, turn) : turn();
    // Nothing may be waiting for a withdrawn question, and a rejection that no one handles ends the process.
    return this.asking.then((answer) => (answer === WITHDRAWN ? new Promise(() => {}) : answer));
  }

  finish(): Promise<void> | undefined {
    if (this.delivering) return this.delivering.then(() => this.finish());
    const { lending } = this;
    this.lending = undefined;
    // The prompt must not be drawn over a child that the handler has not waited for.
    if (lending && !this.controller.signal.aborted) return lending.then(() => this.finish());
    this.finished = true;
    this.hideStatus();
    this.reading?.abort();
    this.terminal.catchInterrupts(undefined);
    // An open question clears itself from the screen before the prompt is drawn.
    return this.asking?.then(ignore, ignore);
  }

  private lend<T>(device: Device, work: () => Promise<T>): Promise<T> {
    const loan = Promise.allSettled([this.asking, this.delivering])
      .then(() => device.lend(work))
      .finally(() => this.pager.reset());
    this.lending = Promise.allSettled([this.lending, loan]);
    return loan;
  }

  private interrupt(): void {
    this.discard();
    this.controller.abort(interruption());
    if (this.interrupted) this.session.abandon?.();
    this.interrupted = true;
    this.hideStatus();
    if (this.terminal.mode === "editor" && !this.terminal.overlay) this.terminal.write("^C\n");
  }

  /** Frames are not queued: one is dropped while output is on its way, or something else has the foot of the screen. */
  private showStatus(lines: readonly string[]): void {
    const { terminal } = this;
    if (!lines.length) return void this.hideStatus();
    if (this.finished || this.delivering || terminal.overlay !== this.footer || terminal.wire.drained()) return;
    this.footer ??= new Footer(terminal);
    terminal.overlay = this.footer;
    // The stream has the width from before any resize, and a line that wrapped could not be erased.
    this.footer.show(lines.map((line) => cut(line, terminal.columns - 1)[0] ?? ""));
  }

  private hideStatus(): void {
    if (this.footer && this.terminal.overlay === this.footer) {
      this.footer.erase();
      this.terminal.overlay = undefined;
    }
    this.footer = undefined;
  }

  private openOutput(paged: boolean): Output {
    let decoder: StringDecoder | undefined;
    const stream = new Writable({
      autoDestroy: STAYS_OPEN.autoDestroy,
      decodeStrings: false,
      write: (chunk: string | Buffer, _encoding, done) => {
        if (typeof chunk !== "string") decoder ??= new StringDecoder();
        this.accept(typeof chunk === "string" ? chunk : (decoder as StringDecoder).write(chunk), paged);
        if (this.queued > PIECE) this.held.push(done);
        else done();
      },
    });
    const { columns, rows, mode } = this.terminal;
    return Object.assign(bounded(stream, this.session.setup.outputLimit, this.controller), {
      isTTY: mode === "editor",
      columns,
      rows,
    });
  }

  private accept(text: string, paged: boolean): void {
    // A handler may write after its command has ended, from a timer. One that was interrupted is no longer heard.
    if (this.finished) {
      const isRead = this.terminal.wire.backlog <= this.session.setup.outputLimit;
      if (isRead && !this.controller.signal.aborted) this.terminal.write(text);
      return;
    }
    let rest = text;
    if (!this.delivering && text.length <= PIECE && !this.terminal.wire.drained()) rest = this.show(text, paged);
    if (!rest) return;
    this.queue.push({ text: rest, paged });
    this.queued += rest.length;
    this.delivering ??= this.deliver();
  }

  /** Shows as much as the pager admits, and returns the rest. */
  private show(text: string, paged: boolean): string {
    this.hideStatus();
    // While a child has the keyboard, no key could answer the pager.
    const length = paged && !this.terminal.device?.isLent ? this.pager.admit(text) : text.length;
    if (length) this.terminal.write(text.slice(0, length));
    return text.slice(length);
  }

  private async deliver(): Promise<void> {
    const { terminal, controller } = this;
    do {
      await (terminal.wire.drained() ?? pause());
      if (this.session.closing && controller.signal.aborted) this.discard();
      const item = this.queue[0];
      if (!item) break;
      const size = (item.text.codePointAt(PIECE - 1) ?? 0) > 0xffff ? PIECE + 1 : PIECE;
      const piece = item.text.slice(0, size);
      const shown = piece.length - this.show(piece, item.paged).length;
      item.text = item.text.slice(shown);
      this.queued -= shown;
      if (!item.text) this.queue.shift();
      if (this.queued <= PIECE) this.release();
      if (shown || (await this.pager.more(controller.signal))) continue;
      controller.abort(interruption(0));
      if (this.streams.stdout) closeQuietly(this.streams.stdout);
      this.discard();
    } while (this.queue.length);
    this.delivering = undefined;
  }

  /** Drops the output that has not been shown. What the command's cleanup prints afterwards is shown. */
  private discard(): void {
    do {
      this.queue = [];
      this.queued = 0;
      this.release();
    } while (this.held.length);
    this.queue = [];
    this.queued = 0;
  }

  private release(): void {
    for (const done of this.held.splice(0)) done();
  }

  private async *typedLines(): AsyncIterable<string> {
    this.reading ??= new AbortController();
    const options = { prompt: "", signal: this.reading.signal, limit: this.session.setup.lineLimit };
    while (!this.finished) {
      this.hideStatus();
      const entry = await editLine(this.terminal, options);
      if (entry.kind === "too-long")
        this.failInput(new CommandError("a line of the input is too long", { code: "too-long" }));
      // Only Ctrl-D, or a script's own end, says that the input is complete.
      if (entry.kind === "closed" && !(await this.terminal.isInputWhole())) this.failInput(cutInput());
      if (entry.kind === "cancelled" && !this.finished) this.failInput(interruption());
      if (entry.kind !== "line") return;
      yield `${entry.text}\n`;
    }
  }

  /** A handler may not listen for errors, so its command is stopped as well. */
  private failInput(error: CommandError): never {
    this.controller.abort(error);
    throw error;
  }
}

function ignore(): void {}
