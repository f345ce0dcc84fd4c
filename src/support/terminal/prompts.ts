import { sanitise, sanitiseLines } from "../text/sanitise.js";
import { editLine } from "./editor.js";
import { chooseFromMenu, type Item, matching } from "./menu.js";
import type { Question } from "./questions.js";
import type { Terminal } from "./terminal.js";

const ATTEMPTS = 5;

/** Asks a question on a terminal. Undefined means that it was cancelled, whatever its default. */
export async function prompt(terminal: Terminal, question: Question, signal: AbortSignal): Promise<unknown> {
  const lines = sanitiseLines(question.message).split("\n");
  const message = (lines.pop() as string).trimEnd();
  terminal.startLine();
  for (const line of lines) terminal.write(`${line}\n`);
  const read = async <T>(
    hint: string,
    accept: (text: string) => T | undefined,
    advice: (text: string) => string = String,
  ): Promise<T | undefined> => {
    const text = `${message}${hint}${/[:?\]>]$/.test(message + hint) ? "" : ":"} `;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      // An Enter that was pressed before the question could be read agrees to nothing. A script's lines are meant.
      if (question.kind === "confirm" && terminal.mode === "editor") terminal.keys.dropEmptyLines();
      const entry = await editLine(terminal, { prompt: text, secret: question.kind === "password", signal });
      if (entry.kind !== "line" && entry.kind !== "too-long") break;
      const answer = entry.kind === "line" ? accept(entry.text) : undefined;
      if (answer !== undefined) return answer;
      terminal.write(`% ${entry.kind === "line" ? advice(entry.text.trim()) : "that is too long"}\n`);
    }
    return undefined;
  };

  const preset = question.default;
  const presetHint = preset === undefined || preset === "" ? "" : ` [${sanitise(String(preset))}]`;
  if (question.kind === "password") return read("", String);
  if (question.kind === "text") return read(presetHint, (text) => text || (preset ?? ""));
  if (question.kind === "confirm") {
    return read(
      preset ? " [Y/n]" : " [y/N]",
      (text) => yesOrNo(text.trim(), preset === true),
      () => "answer y or n",
    );
  }

  const many = question.kind === "multiSelect";
  const items = (question.choices ?? []).map((choice): Item => {
    return typeof choice === "string"
      ? { value: choice, label: sanitise(choice) }
      : { ...choice, label: sanitise(choice.label) };
  });
  if (!items.length) throw new TypeError(`there are no choices for "${message}"`);
  const presets = [preset ?? []].flat() as string[];
  let chosen: string[] | undefined;
  if (terminal.mode === "editor" && !terminal.isDumb)
    chosen = await chooseFromMenu(terminal, { message, items, presets, many }, signal);
  else {
    const numbers = new Map(items.map((item, index) => [item, index + 1]));
    const numbered = (some: readonly Item[]): string[] => some.map((item) => `  ${numbers.get(item)}) ${item.label}`);
    terminal.write(`${numbered(items).join("\n")}\n`);
    const wanted = many ? "give numbers from the list, with commas between" : "give a number from the list";
    // Words that are no answer show the choices that hold them.
    const advice = (text: string): string =>
      [wanted, ...numbered(/^[\d\s,]*$/.test(text) ? [] : matching(items, text))].join("\n");
    chosen = await read(presetHint, (text) => pick(text.trim(), items, presets, many), advice);
  }
  return many ? chosen : chosen?.[0];
}

function yesOrNo(text: string, preset: boolean): boolean | undefined {
  if (!text) return preset;
  return /^(y|yes|n|no)$/i.test(text) ? /^y/i.test(text) : undefined;
}

/** The values that a typed answer names, by value or by number. */
function pick(text: string, items: readonly Item[], presets: string[], many: boolean): string[] | undefined {
  if (!text) return many || presets.length ? presets : undefined;
  const found = (many ? text.split(/[\s,]+/) : [text]).map(
    (word) => items.find(({ value }) => value === word) ?? items[Number(word) - 1],
  );
  return found.includes(undefined) ? undefined : items.filter((item) => found.includes(item)).map(({ value }) => value);
}
