import type { Io, Output } from "../data/io.js";
import { sanitise } from "../text/sanitise.js";
import { shorten } from "../text/shorten.js";
import { cut, displayWidth } from "../text/width.js";
import { Footer } from "./footer.js";
import { shareScreen } from "./share.js";
import { Terminal } from "./terminal.js";
import { Wire } from "./wire.js";

/** A spinner, or with `total` a progress bar. Its owner changes it; the board only reads it. */
export interface Meter {
  label?: string | undefined;
  done: number;
  readonly total?: number;
  readonly unit?: string;
}

/** The meters of one run. */
export interface MeterSet {
  /** Undefined until the first is made. */
  live?: Set<Meter>;
  /** How many questions and children have the screen. */
  pauses: number;
}

/** The foot of a screen. */
interface Foot {
  show(lines: readonly string[]): void;
  /** Told when something else takes the screen, and may leave the cursor anywhere. */
  leave?(): void;
  close?(): void;
}

type Outputs = Pick<Io, "stdout" | "stderr">;

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 80;
/** Room for the "^C" that a terminal echoes at the end of a line, and for the cursor. */
const MARGIN = 3;

/** Keeps one line for each live meter at the foot of a terminal. */
export class StatusBoard {
  private readonly started = new WeakMap<Meter, number>();
  // A frame waits for the signals that have come: after a stop, the cursor is not where the last frame left it.
  private readonly timer = setInterval(() => setImmediate(() => this.tick()), FRAME_MS / 2).unref();
  private readonly screen: Output;
  private readonly foot: Foot;
  private drawnAt = 0;
  private isClosed = false;

  constructor(
    private readonly meters: MeterSet,
    outputs: Outputs,
  ) {
    this.screen = outputs.stderr;
    this.foot = footOf(outputs);
    this.tick();
  }

  /** Draws, if a frame is due. Busy handlers reach this through `advance`, when no timer could fire. */
  tick(): void {
    const now = Date.now();
    const { live, pauses } = this.meters;
    if (this.isClosed || pauses || now - this.drawnAt < FRAME_MS || !live?.size) return;
    this.drawnAt = now;
    // A line that wrapped, or scrolled off the top, could not be erased.
    const width = Math.max(1, (this.screen.columns || 80) - MARGIN);
    const lines = [...live].slice(0, Math.max(1, (this.screen.rows || 24) - 2)).map((meter) => {
      if (!this.started.has(meter)) this.started.set(meter, now);
      return cut(statusLine(meter, now - (this.started.get(meter) as number), width), width)[0] ?? "";
    });
    this.foot.show(lines);
  }

  /** Clears the way for other output. The next frame draws below it. */
  erase(): void {
    this.foot.show([]);
  }

  /** Clears the way for a question or a child. */
  leave(): void {
    this.erase();
    this.foot.leave?.();
  }

  close(): void {
    clearInterval(this.timer);
    this.isClosed = true;
    this.erase();
    this.foot.close?.();
  }
}

/** Where lines can be redrawn in place, on stderr's terminal. None may be wide enough to wrap. */
export function footOf(outputs: Outputs): Foot {
  // A session's screen places the lines by itself, since it knows what else is written there.
  return (outputs.stderr as { footer?: Foot }).footer ?? sharedFoot(outputs);
}

/** The foot of a screen that anything may write to. */
function sharedFoot(outputs: Outputs): Foot {
  const { stderr } = outputs;
  const terminal = new Terminal(new Wire(stderr, false), "editor");
  const footer = new Footer(terminal);
  terminal.overlay = footer;
  let isCursorKnown = false;
  const leave = (): void => {
    footer.forget();
    isCursorKnown = false;
  };
  const unshare = shareScreen(terminal, outputs);
  if (stderr === process.stderr) process.on("SIGCONT", leave);
  return {
    show(lines) {
      terminal.resize(stderr.columns ?? 0, 0);
      if (lines.length && !isCursorKnown) {
        if (stderr.columns) terminal.findLineStart();
        isCursorKnown = true;
      }
      footer.show(lines);
    },
    leave,
    close() {
      process.off("SIGCONT", leave);
      unshare();
    },
  };
}

/** One meter's line, `elapsed` milliseconds after it began. */
function statusLine({ label = "", done, total, unit }: Meter, elapsed: number, width: number): string {
  const name = sanitise(label);
  if (total === undefined) return `${FRAMES[Math.floor(elapsed / FRAME_MS) % FRAMES.length]} ${name}`;

  const share = total > 0 ? Math.max(0, Math.min(1, done / total)) : 1;
  const rate = elapsed > 0 ? (done * 1000) / elapsed : 0;
  const pace = rate > 0 ? `  ${amount(rate, unit)}/s  ${clock(Math.max(0, total - done) / rate)} left` : "";
  const counts = unit === "bytes" ? `${amount(done, unit)}/${amount(total, unit)}` : `${done}/${total}`;
  const figures = `${String(Math.floor(share * 100)).padStart(3)}%  ${counts}${pace}`;
  const lead = name && `${shorten(name, Math.max(8, width - figures.length - 14))} `;
  const length = Math.max(10, Math.min(24, width - displayWidth(lead) - figures.length - 3));
  const filled = Math.floor(share * length);
  return `${lead}[${"#".repeat(filled)}${"-".repeat(length - filled)}] ${figures}`;
}

function amount(value: number, unit = ""): string {
  const power = unit === "bytes" ? Math.max(0, Math.min(4, Math.floor(Math.log10(value) / 3))) : 0;
  const scaled = value / 1000 ** power;
  const name = unit === "bytes" ? ["B", "kB", "MB", "GB", "TB"][power] : sanitise(unit);
  return `${scaled < 10 ? Number(scaled.toFixed(1)) : Math.round(scaled)} ${name}`.trimEnd();
}

function clock(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes}m${whole % 60}s` : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}
