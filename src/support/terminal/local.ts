import type { ReadStream } from "node:tty";
import type { Env, Input, Io, Output } from "../data/io.js";
import { noteKeys } from "../process/ctrl-c.js";
import { prompt } from "./prompts.js";
import type { Question } from "./questions.js";
import { Terminal } from "./terminal.js";
import { Wire } from "./wire.js";

/** Runs `work` on this process's own terminal, which is put back as it was on every way out. */
export async function withLocalTerminal<T>(
  input: Input,
  output: Output,
  env: Env,
  work: (terminal: Terminal) => Promise<T>,
): Promise<T> {
  const terminal = new Terminal(new Wire(output, false), "editor");
  const receive = (bytes: Buffer | string): void => {
    noteKeys(input, bytes);
    terminal.receive(Buffer.from(bytes));
  };
  const end = (): void => terminal.end();
  const resize = (): void => terminal.resize(output.columns ?? 0, output.rows ?? 0);
  resize();
  const restore = enterRawMode(input, output);
  input.on("data", receive).on("end", end).on("error", end).resume();
  output.on("resize", resize);
  // A dumb terminal cannot show edits, but it can still be typed at.
  if (env.TERM !== "dumb") terminal.bracketPaste(true);
  try {
    return await work(terminal);
  } finally {
    input.pause().off("data", receive).off("end", end).off("error", end);
    output.off("resize", resize);
    // What was typed ahead belongs to whatever reads next, such as a second question.
    const unread = terminal.keys.drain();
    if (unread && !terminal.ended) input.unshift(Buffer.from(unread));
    restore();
  }
}

/** Makes keys arrive one by one. The returned function undoes that, and so does the end of the process. */
export function enterRawMode(input: Input, output: Output): () => void {
  const keyboard = input as Partial<ReadStream>;
  const wasRaw = keyboard.isRaw === true;
  const restore = (): void => {
    process.off("exit", restore);
    if (output.writable) output.write("\x1b[?2004l");
    if (input.readable) keyboard.setRawMode?.(wasRaw);
  };
  keyboard.setRawMode?.(true);
  process.on("exit", restore);
  return restore;
}

/** `ctx.ask` for a one-shot run. It uses stderr, so that stdout can be a pipe. */
export function askerOn({ stdin, stderr, env }: Io): (question: Question, signal: AbortSignal) => Promise<unknown> {
  return (question, signal) => withLocalTerminal(stdin, stderr, env, (terminal) => prompt(terminal, question, signal));
}
