import type { Overlay, Terminal } from "./terminal.js";

/**
 * Lines at the foot of a screen, with the cursor at the end of the last. None may be wide enough to wrap.
 * They stand below a line of output that is not finished, which goes on where it left off.
 */
export class Footer implements Overlay {
  private lines: readonly string[] = [];
  private shown = 0;
  /** Where the output left off, in the row above. */
  private column = 0;

  constructor(private readonly terminal: Terminal) {}

  /** Replaces what is shown, in one write so that nothing flickers. */
  show(lines: readonly string[]): void {
    this.lines = lines;
    this.redraw();
  }

  /** The next frame brings the lines back, so a flood of output does not pay for them at each write. */
  erase(): boolean {
    this.show([]);
    return false;
  }

  forget(): void {
    this.shown = 0;
  }

  redraw(): void {
    const { terminal, lines, shown } = this;
    let codes = shown ? `\r${shown > 1 ? `\x1b[${shown - 1}A` : ""}\x1b[J` : "";
    if (shown && !lines.length && this.column) codes += `\x1b[A\x1b[${this.column}C`;
    if (!shown && lines.length) {
      this.column = terminal.column % terminal.columns;
      // At the margin a terminal holds the cursor back until the next character.
      if (terminal.column) codes += this.column ? "\n" : " \r";
    }
    this.shown = lines.length;
    terminal.draw(codes + lines.join("\n"));
  }
}
