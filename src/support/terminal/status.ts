import { sanitise } from "../text/sanitise.js";
import { cut, displayWidth } from "../text/width.js";
import { Footer } from "./footer.js";

/** A spinner, or with `total` a progress bar. Its owner changes it; the board only reads it. */
export interface Meter {
  label?: string | undefined;
  done: number;
  readonly total?: number;
  readonly unit?: string;
}

interface Screen {
  write(text: string): unknown;
  /** A session's screen places the lines by itself, since it knows what else is written there. */
  readonly footer?: Pick<Footer, "show">;
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
}

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 80;
/** Room for the "^C" that a terminal echoes at the end of a line, and for the cursor. */
const MARGIN = 3;

/** Keeps one line for each live meter at the foot of a terminal. */
export class StatusBoard {
  private readonly started = new WeakMap<Meter, number>();
  private readonly timer = setInterval(() => this.tick(), FRAME_MS / 2).unref();
  private readonly footer: Pick<Footer, "show">;
  private drawnAt = 0;
  private paused = false;

  constructor(
    private readonly meters: ReadonlySet<Meter>,
    private readonly screen: Screen,
  ) {
    this.footer = screen.footer ?? new Footer((text) => screen.write(text));
    this.tick();
  }

  /** Draws, if a frame is due. Busy handlers reach this through `advance`, when no timer could fire. */
  tick(): void {
    const now = Date.now();
    if (this.paused || now - this.drawnAt < FRAME_MS || !this.meters.size) return;
    this.drawnAt = now;
    // A line that wrapped, or scrolled off the top, could not be erased.
    const width = Math.max(1, (this.screen.columns || 80) - MARGIN);
    const lines = [...this.meters].slice(0, Math.max(1, (this.screen.rows || 24) - 1)).map((meter) => {
      if (!this.started.has(meter)) this.started.set(meter, now);
      return cut(statusLine(meter, now - (this.started.get(meter) as number), width), width)[0] ?? "";
    });
    this.footer.show(lines);
  }

  /** Clears the way for other output. The next frame draws below it. */
  erase(): void {
    this.footer.show([]);
  }

  /** Stays off the screen until the returned function is called. */
  pause(): () => void {
    this.erase();
    this.paused = true;
    return () => {
      this.paused = false;
    };
  }

  close(): void {
    clearInterval(this.timer);
    this.pause();
  }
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
  const lead = name && `${cut(name, Math.max(8, width - figures.length - 14))[0]} `;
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
