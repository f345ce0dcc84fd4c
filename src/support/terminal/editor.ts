import { LINE_LIMIT } from "../line/split.js";
import { pause } from "../process/turns.js";
import { LineBuffer } from "./buffer.js";
import type { Key } from "./keys.js";
import { Recall } from "./recall.js";
import type { Terminal } from "./terminal.js";
import { LineView } from "./view.js";

export interface EditOptions {
  readonly prompt: string;
  /** Shows nothing of what is typed. */
  readonly secret?: boolean;
  /** Earlier lines, oldest first. */
  readonly history?: readonly string[];
  /** Answers TAB and `?`, given the text before the cursor. Without it, `?` is plain text. */
  readonly assist?: (key: "tab" | "help", before: string) => Promise<Assistance>;
  /** The longest line, in bytes. */
  readonly limit?: number;
  /** Kept between lines, it lets a kill in one be yanked in the next. */
  readonly buffer?: LineBuffer;
  readonly signal?: AbortSignal;
}

export interface Assistance {
  /** Replaces the text from this position to the cursor. */
  readonly edit?: { readonly from: number; readonly text: string };
  /** Is printed under the line, which then comes back. */
  readonly show?: string;
}

/** `top` is a line ended with Ctrl-Z, `leave` is Ctrl-D on an empty one, and `closed` the end of the input. */
export type Entry =
  | { readonly kind: "line" | "top"; readonly text: string }
  | { readonly kind: "too-long" | "cancelled" | "leave" | "closed" };

const SHOWN_KEYS: Readonly<Record<string, string>> = { "ctrl-c": "^C", "ctrl-z": "^Z" };

/** The one line editor: reads a line from a terminal in any mode. */
export async function editLine(terminal: Terminal, options: EditOptions): Promise<Entry> {
  const editor = new Editor(terminal, options);
  terminal.startLine();
  terminal.overlay = editor.view;
  try {
    while (!options.signal?.aborted) {
      const key = terminal.keys.next();
      if (key) {
        const result = editor.press(key);
        const entry = result instanceof Promise ? await result : result;
        if (entry) return entry;
        // A paste of many edits to a long line takes seconds.
        const paused = pause();
        if (paused) await paused;
      } else if (terminal.ended) return await editor.close();
      else {
        // Drawing waits until the input runs dry, so a long paste is drawn once.
        editor.draw();
        await terminal.input(options.signal);
      }
    }
    editor.abandon();
    return { kind: "cancelled" };
  } finally {
    if (terminal.overlay === editor.view) terminal.overlay = undefined;
  }
}

class Editor {
  readonly view: LineView;
  private readonly buffer: LineBuffer;
  private readonly recall: Recall;
  private readonly limit: number;
  private overflowed = false;

  constructor(
    private readonly terminal: Terminal,
    private readonly options: EditOptions,
  ) {
    this.view = new LineView(terminal);
    this.buffer = options.buffer ?? new LineBuffer();
    this.buffer.set("");
    this.recall = new Recall(options.history ?? [], this.buffer);
    this.limit = options.limit ?? LINE_LIMIT;
  }

  press({ name, text }: Key): Entry | undefined | Promise<undefined> {
    const { buffer, terminal } = this;
    // In a command a tab only parts words. In an answer it is part of the value.
    const tab = this.options.assist ? " " : "\t";
    const key = { name, text: text?.replaceAll("\t", tab) };
    const editing = terminal.mode === "editor";
    if (editing && !this.overflowed && this.recall.handle(key)) return undefined;
    if (name === "enter") return this.submit("line", "");
    if (name === "ctrl-z" && this.options.assist) return this.submit("top", name);
    if (name === "ctrl-z") return void terminal.device?.suspend();
    if (name === "ctrl-c") {
      this.finish(name);
      return { kind: "cancelled" };
    }
    if (this.overflowed) return undefined;
    if (name === "ctrl-d" && !buffer.text) {
      this.finish("");
      return { kind: "leave" };
    }
    if ((name === "tab" || name === "help") && editing && this.options.assist) return this.assist(name);

    if (key.text) buffer.insert(key.text);
    else if (name === "help") buffer.insert("?");
    else if (name === "tab") buffer.insert(tab);
    else if (name === "ctrl-l" && editing) {
      terminal.draw(terminal.isDumb ? "\n" : "\x1b[H\x1b[2J");
      this.view.forget();
    } else buffer.edit(name);
    // A cut-off line must never run, so the rest of it is swallowed up to Enter.
    if (buffer.text.length > this.limit) {
      this.overflowed = true;
      buffer.set("");
    }
    return undefined;
  }

  draw(): void {
    const prompt = this.recall.prompt ?? this.options.prompt;
    const isShown = this.terminal.mode === "editor" && !this.options.secret;
    if (this.overflowed && isShown) this.view.show(`${prompt}(too long)`, prompt.length);
    else this.view.show(isShown ? prompt + this.visible : prompt, prompt.length + (isShown ? this.buffer.cursor : 0));
  }

  /** At the end of the input. A script's last line needs no newline, but a half-typed one must not run. */
  async close(): Promise<Entry> {
    const hasLine = this.terminal.mode !== "editor" && (this.buffer.text !== "" || this.overflowed);
    if (hasLine && (await this.terminal.isInputWhole())) return this.submit("line", "");
    this.abandon();
    return { kind: "closed" };
  }

  abandon(): void {
    this.terminal.startLine();
  }

  /** A tab is shown as a space, whose width does not depend on where it stands. */
  private get visible(): string {
    return this.buffer.text.replaceAll("\t", " ");
  }

  private submit(kind: "line" | "top", key: string): Entry {
    const { text } = this.buffer;
    this.finish(key);
    return this.overflowed || Buffer.byteLength(text) > this.limit ? { kind: "too-long" } : { kind, text };
  }

  private finish(key: string): void {
    const { terminal, options } = this;
    if (terminal.mode === "line") {
      this.draw();
      terminal.assumeLineStart();
    } else this.view.finish(options.prompt + (options.secret ? "" : this.visible) + (SHOWN_KEYS[key] ?? ""));
  }

  private async assist(key: "tab" | "help"): Promise<undefined> {
    const { buffer, terminal, options } = this;
    this.draw();
    const { edit, show } = (await options.assist?.(key, buffer.text.slice(0, buffer.cursor))) ?? {};
    if (show) {
      const isAtEnd = buffer.cursor === buffer.text.length;
      this.view.finish(options.prompt + buffer.text + (key === "help" && isAtEnd ? "?" : ""));
      terminal.draw(show);
    }
    if (edit) buffer.replace(edit.from, buffer.cursor, edit.text);
    await terminal.wire.drained();
    return undefined;
  }
}
