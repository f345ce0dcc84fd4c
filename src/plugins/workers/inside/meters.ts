import type { Progress } from "../../../core/tree/context.js";
import type { Meter } from "../messages.js";

const FRAME_MS = 50;
/** How many changes of a label or of the list go out at once in one frame. A busy loop may follow any of them. */
const BURST = 8;
/** More than any screen shows. No one acknowledges meters, so their size is what limits them. */
const MOST_SENT = 100;
const LONGEST_TEXT = 1000;

/** An assignment's spinners and progress bars, which are sent whole, a few times a second. */
export class Meters {
  private readonly live = new Set<Meter>();
  private lastId = 0;
  private frameAt = 0;
  private sent = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (meters: Meter[]) => void) {}

  add({ label, total, unit }: Partial<Meter>): Progress {
    const meter: Meter = { id: ++this.lastId, label, total, unit, done: 0 };
    this.live.add(meter);
    this.changed(BURST);
    return {
      update: (text) => {
        meter.label = text;
        this.changed(BURST);
      },
      advance: (amount = 1) => {
        meter.done += amount;
        this.changed(1);
      },
      stop: () => void (this.live.delete(meter) && this.changed(BURST)),
    };
  }

  private changed(allowance: number): void {
    const now = Date.now();
    if (Math.abs(now - this.frameAt) >= FRAME_MS) {
      this.frameAt = now;
      this.sent = 0;
    }
    if (this.sent < allowance) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), FRAME_MS).unref();
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.sent++;
    const meters = [...this.live].slice(0, MOST_SENT);
    this.send(meters.map((meter) => ({ ...meter, label: shorten(meter.label), unit: shorten(meter.unit) })));
  }
}

function shorten(text: string | undefined): string | undefined {
  return text === undefined ? undefined : String(text).slice(0, LONGEST_TEXT);
}
