import type { Progress } from "../../core/tree/context.js";

export interface Update {
  readonly progress: number;
  readonly total?: number | undefined;
  readonly message?: string | undefined;
}

// A short job reports every step, and a long one cannot flood the client.
const UNTHROTTLED = 100;
const INTERVAL_MS = 100;

/**
 * Sums a call's spinners and progress bars into the one rising figure that the protocol allows.
 * Each label of a spinner counts as one step.
 */
export class ProgressReporter {
  /** How many updates have gone out. */
  private sent = 0;
  private done = 0;
  private total = 0;
  private hasTotal = false;
  private message: string | undefined;
  private reported = -1;
  private sentAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly send: (update: Update) => void) {}

  track(label: string | undefined, total: number | undefined): Progress {
    let current = label;
    let stopped = false;
    const step = (amount: number): void => {
      if (stopped || this.closed || !Number.isFinite(amount)) return;
      this.done += amount;
      if (total === undefined) this.total += amount;
      this.message = current;
      this.changed();
    };
    if (Number.isFinite(total)) {
      this.total += total as number;
      this.hasTotal = true;
    }
    const perLabel = total === undefined ? 1 : 0;
    step(perLabel);
    return {
      advance: (amount = 1) => step(amount),
      update(next) {
        current = next;
        step(perLabel);
      },
      stop() {
        stopped = true;
      },
    };
  }

  /** The protocol allows no update after the result. */
  close(): void {
    this.flush();
    this.closed = true;
  }

  private changed(): void {
    // The clock is read because a handler that never waits gives the timer no turn.
    if (this.sent < UNTHROTTLED || performance.now() - this.sentAt >= INTERVAL_MS) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), INTERVAL_MS);
  }

  /** Sends what was held back. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.done <= this.reported || (!this.sent && !this.total && !this.hasTotal)) return;
    this.reported = this.done;
    this.sentAt = performance.now();
    this.sent++;
    this.send({ progress: this.done, total: this.hasTotal ? this.total : undefined, message: this.message });
  }
}
