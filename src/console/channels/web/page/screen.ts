import { type ITheme, Terminal } from "@xterm/xterm";
import { WIDTHS } from "./widths.js";

const SCROLLBAR_PX = 14;
const COLOURS = ["red", "green", "yellow", "blue", "magenta", "cyan"];

/** An xterm.js that fills an element, in the page's colours. */
export class Screen {
  readonly terminal: Terminal;
  private readonly watcher = new ResizeObserver(() => this.fit());
  private readonly disposed = new AbortController();
  private isUsed = false;
  private isControlDown = false;

  constructor(private readonly frame: HTMLElement) {
    const terminal = new Terminal({
      allowProposedApi: true,
      fontFamily: styleOf("mono"),
      fontSize: 14,
      lineHeight: 1.15,
      minimumContrastRatio: 4.5,
      scrollback: 10_000,
      theme: theme(),
    });
    this.terminal = terminal;
    terminal.unicode.register(WIDTHS);
    terminal.unicode.activeVersion = WIDTHS.version;
    terminal.attachCustomKeyEventHandler((event) => this.isForShell(event));
    terminal.open(frame);
    this.fit();
    this.watcher.observe(frame);

    const { signal } = this.disposed;
    const recolour = (): void => {
      terminal.options.theme = theme();
    };
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", recolour, { signal });
    // Ctrl-W deletes a word in a shell, but a browser keeps it for closing the tab. All that a page can do is ask.
    addEventListener("beforeunload", (event) => this.isControlDown && event.preventDefault(), { signal });
    terminal.textarea?.addEventListener("blur", () => {
      this.isControlDown = false;
    });
  }

  /** Readies it for a session. What an earlier one has shown stays above, but not the modes that it left on. */
  begin(): void {
    if (this.isUsed) this.terminal.write("\x1b[!p\r\n");
    this.isUsed = true;
    this.fit();
    this.terminal.focus();
  }

  /** Has the output read aloud, or no longer, which is quicker. Returns which. */
  toggleReader(): boolean {
    const { options } = this.terminal;
    options.screenReaderMode = !options.screenReaderMode;
    return options.screenReaderMode;
  }

  dispose(): void {
    this.disposed.abort();
    this.watcher.disconnect();
    this.terminal.dispose();
  }

  private fit(): void {
    const { terminal, frame } = this;
    const drawn = frame.querySelector(".xterm-screen")?.getBoundingClientRect();
    if (!drawn?.width || !drawn.height) return;
    const columns = Math.floor(((frame.clientWidth - SCROLLBAR_PX) * terminal.cols) / drawn.width);
    const rows = Math.floor((frame.clientHeight * terminal.rows) / drawn.height);
    terminal.resize(Math.max(2, columns), Math.max(1, rows));
  }

  /** The browser keeps the keys that copy, paste and leave the terminal. */
  private isForShell(event: KeyboardEvent): boolean {
    const { type, key, ctrlKey, shiftKey, altKey } = event;
    this.isControlDown = ctrlKey;
    if (key === "Tab") return !shiftKey;
    if (!ctrlKey || altKey || type !== "keydown") return true;
    const letter = key.toLowerCase();
    if (letter === "c" && this.terminal.hasSelection()) {
      // With the selection gone, the next Ctrl-C interrupts.
      setTimeout(() => this.terminal.clearSelection());
      return false;
    }
    return letter !== "v";
  }
}

function theme(): ITheme {
  const colours = COLOURS.flatMap((name) => {
    const bright = `bright${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    return [name, bright].map((key) => [key, styleOf(name)]);
  });
  return {
    ...Object.fromEntries(colours),
    background: styleOf("paper"),
    foreground: styleOf("ink"),
    cursor: styleOf("accent"),
    cursorAccent: styleOf("paper"),
    selectionBackground: styleOf("selection"),
    brightBlack: styleOf("faint"),
  };
}

function styleOf(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
