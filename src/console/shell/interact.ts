import type { Writable } from "node:stream";
import { errorData, report } from "../../core/run/report.js";
import { splitLine } from "../../support/line/split.js";
import { pause } from "../../support/process/turns.js";
import { LineBuffer } from "../../support/terminal/buffer.js";
import { editLine } from "../../support/terminal/editor.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { sanitise } from "../../support/text/sanitise.js";
import { displayWidth, graphemes } from "../../support/text/width.js";
import { assist } from "./assist.js";
import { moveTo } from "./contexts.js";
import { type LineOutcome, runLine } from "./run-line.js";
import { ScreenOutlet } from "./screen-outlet.js";
import type { Session } from "./session.js";

/** A session's loop on a terminal: prompt, run, report, until the operator leaves. */
export async function interact(session: Session, terminal: Terminal): Promise<void> {
  const buffer = new LineBuffer();
  const { lineLimit } = session.setup;
  const help = (key: "tab" | "help", before: string): ReturnType<typeof assist> => assist(session, key, before);
  session.attach();
  while (!session.closing) {
    const { prompt, history, mode } = session;
    session.jobs.table?.announce(session);
    if (mode?.heading) {
      terminal.startLine();
      terminal.write(`${sanitise(mode.heading)}\n`);
    }
    const entry = await editLine(terminal, { prompt, history: history.lines, assist: help, limit: lineLimit, buffer });
    if (entry.kind === "closed" || (entry.kind === "leave" && !session.levels.length)) return;
    if (entry.kind === "leave") await leaveByKey(session, session.levels.slice(0, -1));
    if (entry.kind === "too-long") terminal.write(`% ${tooLong(lineLimit)}\n`);
    if ("text" in entry && !session.closing) await runEntry(session, terminal, entry.text, prompt);
    if (entry.kind === "top") await leaveByKey(session, []);
    // A long paste must not run ahead of its reader, or keep the other sessions waiting.
    const paused = terminal.wire.drained() ?? (terminal.keys.size ? pause() : undefined);
    if (paused) await paused;
  }
}

function leaveByKey(session: Session, levels: Session["levels"]): Promise<void> {
  // A question that was cancelled has nothing to say.
  return moveTo(session, levels).catch((error) => {
    if (errorData(error).message) session.fault("the context cannot be left", error);
  });
}

/** Runs one line on a terminal and shows any error. `prompt` is what stands before it, if it was typed there. */
export async function runEntry(session: Session, terminal: Terminal, line: string, prompt?: string): Promise<number> {
  // Where whole lines arrive, there is no "?" key to press.
  const hadKeys = terminal.mode === "editor" && prompt !== undefined;
  const answer = hadKeys || !line.includes("?") ? undefined : await answerTrailingQuestion(session, line);
  if (answer !== undefined) {
    terminal.write(answer);
    return answer.startsWith("%") ? 2 : 0;
  }
  const outcome = await runLine(session, line, (controller) => new ScreenOutlet(session, terminal, controller));
  if (outcome.privacy !== "secret") session.history.add(line, outcome.privacy === "open");
  if ("error" in outcome) showError(session, terminal, prompt, line, outcome);
  return outcome.code;
}

/** The help for a line that ends in `?`, unless that is part of a value. */
export async function answerTrailingQuestion(session: Session, line: string): Promise<string | undefined> {
  const text = line.trimEnd();
  if (!text.endsWith("?") || splitLine(text).endsIn) return undefined;
  return (await assist(session, "help", text.slice(0, -1))).show;
}

export function tooLong(limit: number): string {
  return `the line is too long: the limit is ${limit % 1024 ? `${limit} bytes` : `${limit / 1024} KiB`}`;
}

function showError(
  session: Session,
  terminal: Terminal,
  prompt: string | undefined,
  line: string,
  outcome: LineOutcome,
): void {
  terminal.startLine();
  if (outcome.at !== undefined) {
    const before = line.slice(0, outcome.at).padEnd(outcome.at);
    const isJustAbove =
      prompt !== undefined &&
      terminal.mode !== "line" &&
      !outcome.isLate &&
      displayWidth(prompt + line) + 1 < terminal.columns;
    terminal.write(
      isJustAbove ? caretAfter(prompt + before) : excerpt(before, line.slice(outcome.at), terminal.columns),
    );
  }
  const stderr = { write: (text: string) => terminal.write(text) } as unknown as Writable;
  report(outcome.error, "% ", { stderr, env: session.env }, outcome.scanner);
}

/** The part of a line around a fault, on one row, with a caret below. */
function excerpt(wholeBefore: string, wholeAfter: string, columns: number): string {
  // A row cannot show more, and finding the graphemes of a very long line is slow.
  const [before, after] = [wholeBefore.slice(-4 * columns), wholeAfter.slice(0, 4 * columns)];
  const reach = Math.max(4, (columns >> 2) - 2);
  const isShort = displayWidth(before + after) < columns - 1;
  const left = isShort ? before : graphemes(before).slice(-reach).join("");
  const lead = left.length < before.length ? `...${left}` : left;
  return `${lead}${isShort ? after : graphemes(after).slice(0, reach).join("")}\n${caretAfter(lead)}`;
}

function caretAfter(text: string): string {
  return `${" ".repeat(displayWidth(text))}^\n`;
}
