import type { Overlay } from "./terminal.js";

/** Lines at the foot of a screen, with the cursor at the end of the last. None may be wide enough to wrap. */
export class Footer implements Overlay {
  private lines: readonly string[] = [];
  private shown = 0;

  constructor(private readonly draw: (text: string) => unknown) {}

  /** Replaces what is shown, in one write so that nothing flickers. */
  show(lines: readonly string[]): void {
    this.lines = lines;
    this.redraw();
  }

  erase(): boolean {
    const wasShown = this.shown > 0;
    this.replace([]);
    return wasShown;
  }

  redraw(): void {
    this.replace(this.lines);
  }

  private replace(lines: readonly string[]): void {
    const eraser = this.shown ? `\r${this.shown > 1 ? `\x1b[${this.shown - 1}A` : ""}\x1b[J` : "";
    this.shown = lines.length;
    if (eraser || lines.length) this.draw(eraser + lines.join("\n"));
  }
}
