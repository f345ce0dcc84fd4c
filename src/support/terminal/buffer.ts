import { graphemes } from "../text/width.js";

// No real grapheme is longer, and it keeps each step cheap in a long line.
const WINDOW = 128;
const WORD = /[\p{L}\p{N}\p{M}_]/u;
const NOT_SPACE = /\S/;

/** The text of a line being edited, its cursor and what was last killed. It knows no screen. */
export class LineBuffer {
  text = "";
  cursor = 0;
  private killed = "";
  private killing = false;

  set(text: string, cursor = text.length): void {
    this.text = text;
    this.cursor = cursor;
    this.killing = false;
  }

  insert(text: string): void {
    this.replace(this.cursor, this.cursor, text);
  }

  replace(from: number, to: number, text: string): void {
    this.set(this.text.slice(0, from) + text + this.text.slice(to), from + text.length);
  }

  /** Applies an editing key. Any other key does nothing. */
  edit(key: string): void {
    const target = this.motion(key);
    if (target !== undefined) this.set(this.text, target);
    else if (key === "backspace") this.replace(this.before(this.cursor), this.cursor, "");
    else if (key === "delete" || key === "ctrl-d") this.replace(this.cursor, this.after(this.cursor), "");
    else if (key === "ctrl-k") this.kill(this.text.length);
    else if (key === "ctrl-u" || key === "ctrl-x") this.kill(0);
    else if (key === "ctrl-w") this.kill(this.overWord(-1, NOT_SPACE));
    else if (key === "meta-backspace") this.kill(this.overWord(-1, WORD));
    else if (key === "meta-d") this.kill(this.overWord(1, WORD));
    else if (key === "ctrl-y") this.insert(this.killed);
    else if (key === "ctrl-t") this.transpose();
  }

  private motion(key: string): number | undefined {
    if (key === "left" || key === "ctrl-b") return this.before(this.cursor);
    if (key === "right" || key === "ctrl-f") return this.after(this.cursor);
    if (key === "home" || key === "ctrl-a") return 0;
    if (key === "end" || key === "ctrl-e") return this.text.length;
    if (key === "meta-b") return this.overWord(-1, WORD);
    return key === "meta-f" ? this.overWord(1, WORD) : undefined;
  }

  /** Kills in a row join up, so that one yank brings them all back. */
  private kill(target: number): void {
    const [from, to] = [Math.min(target, this.cursor), Math.max(target, this.cursor)];
    if (from === to) return;
    const earlier = this.killing ? this.killed : "";
    const text = this.text.slice(from, to);
    this.killed = target < this.cursor ? text + earlier : earlier + text;
    this.replace(from, to, "");
    this.killing = true;
  }

  private transpose(): void {
    const end = this.after(this.cursor);
    const middle = this.before(end);
    const start = this.before(middle);
    if (this.cursor && start < middle)
      this.replace(start, end, this.text.slice(middle, end) + this.text.slice(start, middle));
  }

  /** The far end of the next word in a direction. */
  private overWord(direction: 1 | -1, inWord: RegExp): number {
    const side = [...(direction > 0 ? this.text.slice(this.cursor) : this.text.slice(0, this.cursor))];
    if (direction < 0) side.reverse();
    let at = this.cursor;
    let entered = false;
    for (const char of side) {
      if (inWord.test(char)) entered = true;
      else if (entered) break;
      at += direction * char.length;
    }
    // Splitting a long word into graphemes would be slow, so only the last is made whole.
    if (at === this.cursor || at === 0) return at;
    return direction > 0 ? this.after(this.before(at)) : this.before(this.after(at));
  }

  private before(at: number): number {
    return at - (graphemes(this.text.slice(Math.max(0, at - WINDOW), at)).at(-1)?.length ?? 0);
  }

  private after(at: number): number {
    return at + (graphemes(this.text.slice(at, at + WINDOW))[0]?.length ?? 0);
  }
}
