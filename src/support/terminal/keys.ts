/**
 * A key. `text` is a run of typed characters, and `literal` one that was pasted or follows Ctrl-V. The others have
 * names such as `enter`, `help` (the `?` key), `left`, `ctrl-a` and `meta-f`.
 */
export interface Key {
  readonly name: string;
  readonly text?: string;
}

const NAMED: Readonly<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7f": "backspace",
  "\0": "none",
  "?": "help",
};
const BY_FINAL: Readonly<Record<string, string>> = { A: "up", B: "down", C: "right", D: "left", H: "home", F: "end" };
const BY_NUMBER: Readonly<Record<string, string>> = {
  1: "home",
  3: "delete",
  4: "end",
  7: "home",
  8: "end",
  200: "paste-start",
  201: "paste-end",
};
const TYPED = /[^\x00-\x1f\x7f-\x9f?]+/y;
const PASTED = /[^\x00-\x08\n-\x1f\x7f-\x9f]+/y;
const EMPTY_LINES = /[ \t\0\r\n]*[\r\n]/y;
const SEQUENCE = /\x1b[[O]([\x20-\x3f]{0,32})([\x40-\x7e]?)/y;

/**
 * Holds input until it is asked for, and reads it as keys. An unfinished sequence stays in the buffer, so the keys
 * never depend on how the bytes were split. For the same reason no timer tells a lone Escape from a prefix.
 */
export class KeyBuffer {
  private readonly decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  private text = "";
  private at = 0;
  private afterReturn = false;
  private pasting = false;

  /** How many characters wait to be read. */
  get size(): number {
    return this.text.length - this.at;
  }

  push(bytes: Uint8Array): void {
    this.text = this.text.slice(this.at) + this.decoder.decode(bytes, { stream: true });
    this.at = 0;
  }

  /** Whether a whole line has been typed ahead. An empty one is only Enter, held down. */
  hasLine(): boolean {
    return /[^\s\0][ \t]*[\r\n]/.test(this.unread());
  }

  /** Drops all up to the last Ctrl-C, as a terminal driver does. False if there is none. */
  dropToInterrupt(): boolean {
    const found = this.text.lastIndexOf("\x03");
    if (found < this.at) return false;
    this.at = found + 1;
    this.pasting = false;
    return true;
  }

  /** Drops the presses of Enter that come before anything else. */
  dropEmptyLines(): void {
    const empty = this.match(EMPTY_LINES)?.[0];
    if (!empty) return;
    this.at += empty.length;
    this.afterReturn = empty.endsWith("\r");
  }

  /** Empties the buffer, and returns what was in it. */
  drain(): string {
    const rest = this.unread();
    this.at = this.text.length;
    return rest;
  }

  next(): Key | undefined {
    while (this.size) {
      const key = this.read();
      if (!key) return undefined;
      if (key.name === "paste-start" || key.name === "paste-end" || key.name === "ctrl-c") {
        this.pasting = key.name === "paste-start";
        if (key.name === "ctrl-c") return key;
      } else if (key.name !== "none" && (!this.pasting || key.name === "enter" || key.text)) return key;
    }
    return undefined;
  }

  private unread(): string {
    return this.text.slice(this.at + Number(this.afterReturn && this.text[this.at] === "\n"));
  }

  private read(): Key | undefined {
    const char = this.text[this.at] as string;
    const isSecondHalf = this.afterReturn && char === "\n";
    this.afterReturn = char === "\r";
    if (isSecondHalf) return this.take(1, "none");

    const run = this.match(this.pasting ? PASTED : TYPED)?.[0];
    if (run) return this.take(run.length, this.pasting ? "literal" : "text", run);
    if (char === "\x1b") return this.readEscape();
    if (char === "\x16" && !this.pasting) {
      const quoted = this.text[this.at + 1];
      if (quoted === undefined) return undefined;
      return quoted === "?" ? this.take(2, "literal", "?") : this.take(1, "none");
    }
    return this.take(1, NAMED[char] ?? (char < " " ? `ctrl-${String.fromCharCode(char.charCodeAt(0) + 96)}` : "none"));
  }

  private readEscape(): Key | undefined {
    const second = this.text[this.at + 1];
    if (second === undefined) return undefined;
    const [whole, numbers = "", final] = this.match(SEQUENCE) ?? [];
    if (whole === undefined) {
      if (NAMED[second] === "backspace") return this.take(2, "meta-backspace");
      return second >= " " && second <= "~" ? this.take(2, `meta-${second.toLowerCase()}`) : this.take(1, "none");
    }
    if (!final && whole.length === this.size) return undefined;
    const [number = "", modifier] = numbers.split(";");
    const name = (final === "~" ? BY_NUMBER[number] : BY_FINAL[final ?? ""]) ?? "none";
    // With Ctrl or Alt, the arrows move by words.
    const byWord = modifier && (name === "left" ? "meta-b" : name === "right" && "meta-f");
    return this.take(whole.length, byWord || name);
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  private take(length: number, name: string, text?: string): Key {
    this.at += length;
    return { name, text };
  }
}
