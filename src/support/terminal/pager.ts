import { displayWidth } from "../text/width.js";
import type { Terminal } from "./terminal.js";
import { LineView } from "./view.js";

const MORE = " --More-- ";

/** Counts the rows of one command's output, and stops it at each screenful. */
export class Pager {
  private room: number;
  private column = 0;

  /** `rows` of zero means no paging. */
  constructor(
    private readonly terminal: Terminal,
    private rows: number,
  ) {
    this.room = this.pageSize();
  }

  /** The length of the start of `text` that may be shown now. Zero means that `more` must come first. */
  admit(text: string): number {
    if (!this.rows) return text.length;
    let at = 0;
    while (at < text.length && (this.room > 0 || this.column > 0)) {
      const newline = text.indexOf("\n", at);
      this.column += displayWidth(text.slice(at, newline < 0 ? undefined : newline));
      if (newline < 0) return text.length;
      this.room -= Math.max(1, Math.ceil(this.column / this.terminal.columns));
      this.column = 0;
      at = newline + 1;
    }
    return at;
  }

  /** Starts a new page, as after a question that the operator has answered. */
  reset(): void {
    this.room = this.pageSize();
  }

  /** Waits at `--More--`. False if the operator has seen enough. */
  async more(signal: AbortSignal): Promise<boolean> {
    const { terminal } = this;
    // Lines that were typed ahead are commands. They must not be spent as the pager's keys.
    if (terminal.keys.hasLine() || terminal.ended) {
      this.rows = 0;
      return true;
    }
    const view = new LineView(terminal);
    terminal.overlay = view;
    view.show(MORE, MORE.length);
    try {
      for (let key = await terminal.key(signal); key; key = await terminal.key(signal)) {
        if (key.name === "ctrl-c" || key.name === "ctrl-z" || /q/i.test(key.text ?? "")) break;
        const pages = key.text?.match(/ /g)?.length ?? 0;
        this.room = key.name === "enter" || key.name === "down" ? 1 : pages * this.pageSize();
        if (this.room) return true;
      }
      return false;
    } finally {
      view.erase();
      terminal.overlay = undefined;
    }
  }

  private pageSize(): number {
    return Math.max(1, this.rows - 1);
  }
}
