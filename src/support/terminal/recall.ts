import { LineBuffer } from "./buffer.js";
import type { Key } from "./keys.js";

/** Brings earlier lines back into a buffer: by stepping, or by searching with Ctrl-R. */
export class Recall {
  private position: number;
  private draft = "";
  private search: { query: LineBuffer; failed: boolean; from: { text: string; position: number } } | undefined;

  /** `lines` run from the oldest to the newest. */
  constructor(
    private readonly lines: readonly string[],
    private readonly buffer: LineBuffer,
  ) {
    this.position = lines.length;
  }

  /** The prompt while a search is on. */
  get prompt(): string | undefined {
    return this.search && `(${this.search.failed ? "failed " : ""}reverse-i-search)'${this.search.query.text}': `;
  }

  /** False if the key is not for it. Such a key ends a search, and the line that was found stays. */
  handle({ name, text = name === "help" ? "?" : undefined }: Key): boolean {
    const { search, buffer } = this;
    if (search && (text !== undefined || name === "backspace")) {
      if (text === undefined) search.query.edit(name);
      // One character at a time, so that the result does not depend on how they were grouped.
      for (const char of text ?? "") {
        if (search.query.text.length >= 256) break;
        search.query.insert(char);
        if (!search.failed) this.find(this.position);
      }
      if (text === undefined) {
        this.rewind();
        this.find(this.position);
      }
    } else if (name === "ctrl-r") {
      if (search) this.find(this.position - 1);
      else
        this.search = { query: new LineBuffer(), failed: false, from: { text: buffer.text, position: this.position } };
    } else if (search && name === "ctrl-g") {
      this.rewind();
      this.search = undefined;
    } else {
      this.search = undefined;
      const step = name === "up" || name === "ctrl-p" ? -1 : Number(name === "down" || name === "ctrl-n");
      if (step) this.go(this.position + step);
      return step !== 0;
    }
    return true;
  }

  /** Goes back to where the search began. */
  private rewind(): void {
    if (!this.search) return;
    this.buffer.set(this.search.from.text);
    this.position = this.search.from.position;
  }

  private find(from: number): void {
    if (!this.search) return;
    const query = this.search.query.text;
    const found = this.lines.findLastIndex((line, index) => index <= from && line.includes(query));
    this.search.failed = found < 0;
    if (found < 0 || !query) return;
    this.go(found);
    this.buffer.cursor = this.buffer.text.lastIndexOf(query);
  }

  private go(position: number): void {
    if (position < 0 || position > this.lines.length) return;
    if (this.position === this.lines.length) this.draft = this.buffer.text;
    this.position = position;
    this.buffer.set(this.lines[position] ?? this.draft);
  }
}
