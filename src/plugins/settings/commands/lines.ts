import { UsageError } from "../../../core/tree/errors.js";
import { messageOf } from "../../../support/data/message.js";
import { isRecord } from "../../../support/data/record.js";
import { quoteWord } from "../../../support/line/quote.js";
import { splitLine, type Word } from "../../../support/line/split.js";
import { pause } from "../../../support/process/turns.js";
import { toJson } from "../../../support/text/json.js";
import { sanitise } from "../../../support/text/sanitise.js";
import { ENTRY, type Stored } from "../commits/state.js";
import { isMasked, MASK } from "../schema/masking.js";
import { type Leaf, locate, partAt, type Section, whyUnknown } from "../schema/model.js";
import { storedOf, valueFrom, wordsOf } from "../schema/stored.js";
import { parseLoosely, stateOf } from "../store/format.js";

// Settings as text: what `show` exports and `load` reads.

/** A value to set, or without one a path to delete. */
export interface Statement {
  readonly path: string;
  readonly value?: Stored;
}

/** A value as it would be typed. What cannot be, such as a line break, is written as JSON after `--escaped`. */
export function asTyped(root: Section, path: string, value: Stored): string {
  const part = partAt(root, path);
  if (value === MASK) return MASK;
  if (part?.kind !== "leaf") return "";
  const { separator } = part.param.settings;
  try {
    const words = wordsOf(part, path, value);
    const isTypable = (word: string): boolean =>
      sanitise(word) === word && !(separator && (word.includes(separator) || word.trim() !== word || !word));
    if (!words.length) return "--empty";
    if (words.every(isTypable)) return words.map((word) => quoteWord(word, /^(~|-(?!\d))/.test(word))).join(" ");
  } catch {
    // A value of the wrong shape has no words.
  }
  return `--escaped ${quoteWord(toJson(value))}`;
}

/** Reads `set` and `delete` lines, or JSON. Every value is checked, and the first mistake throws with its place. */
export async function statementsIn(
  text: string,
  name: string,
  root: Section,
  warn: (message: string) => void,
): Promise<Statement[]> {
  let where = `${name}: `;
  try {
    if (!text.trim()) throw new Error("it is empty");
    if (/^\s*[[{/]/.test(text)) {
      where = "";
      const statements = statementsOf(await parseLoosely(text, name, warn), name, root);
      where = `${name}: `;
      for (const statement of statements) {
        check(root, statement);
        await pause();
      }
      return statements;
    }
    const statements: Statement[] = [];
    const lists = new Set<string>();
    // DOS editors end a file with Ctrl-Z.
    for (const [index, line] of text.replace(/\x1a$/, "").split("\n").entries()) {
      where = `${name}:${index + 1}: `;
      for (const words of commandsIn(line)) {
        const statement = statementOf(root, words);
        refuseSecondList(root, statement, lists);
        statements.push(statement);
      }
      await pause();
    }
    return statements;
  } catch (error) {
    throw new UsageError(where + messageOf(error), { code: "bad-input" });
  }
}

/** A router adds an item with each line. Here the second line would replace the first, unnoticed. */
function refuseSecondList(root: Section, { path, value }: Statement, lists: Set<string>): void {
  const part = partAt(root, path);
  if (value === undefined || part?.kind !== "leaf" || !part.param.settings.multiple) return;
  if (lists.has(path)) throw new Error(`${path} is set twice. Put all its items on one line`);
  lists.add(path);
}

function commandsIn(line: string): Word[][] {
  const { pipelines, fault, background } = splitLine(line);
  if (fault) throw new Error(fault.message);
  if (background || pipelines.some((stages) => stages.length > 1))
    throw new Error('put a value with "|" or "&" in quotes');
  return pipelines.flat().filter((words) => words.length);
}

function statementOf(root: Section, [verb, ...words]: readonly Word[]): Statement {
  const action = verb?.text.toLowerCase();
  if (action !== "set" && action !== "delete") throw new Error('expected a line that starts with "set" or "delete"');
  const { part, path, rest, problem } = locate(
    root,
    words.map(({ text }) => text),
  );
  if (problem || !path) throw new Error(problem ?? `expected a setting after "${action}"`);
  if (action === "delete" && rest.length) throw new Error(`${path}: a file can delete only a whole setting`);
  if (action === "delete") return { path };
  const value = part.kind === "leaf" ? valueIn(root, part, path, words.slice(words.length - rest.length)) : ENTRY;
  check(root, { path, value });
  return { path, value };
}

function valueIn(root: Section, leaf: Leaf, path: string, words: readonly Word[]): Stored {
  const { type, settings } = leaf.param;
  const texts = words.map(({ text }) => text);
  const option = words.find(({ text, quoted }) => !quoted && text.startsWith("--"))?.text;
  if (option === "--escaped" && words.length === 2) return escapedValue(path, texts[1] as string);
  if (option === "--empty" && words.length === 1 && settings.multiple) return type.item ? {} : [];
  if (option) throw new Error(`${path}: a file takes no options. Put a value that starts with "--" in quotes`);
  if (!words.length && type.name === "flag") return true;
  if (!words.length) throw new Error(`${path} needs a value`);
  if (words.length > 1 && !settings.multiple)
    throw new Error(`${path} takes one value. Put text with spaces in quotes`);
  return texts.join() === MASK && isMasked(root, path, MASK) ? MASK : storedOf(leaf, path, texts);
}

export function escapedValue(path: string, word: string): Stored {
  try {
    return JSON.parse(word);
  } catch {
    // The parser's own message would repeat the text, which may be a secret.
    throw new Error(`${path}: expected JSON after --escaped`);
  }
}

/** From the records of `show --json`, a store's file, or an object of values. */
function statementsOf(data: unknown, name: string, root: Section): Statement[] {
  if (!Array.isArray(data)) return [...stateOf(data, name, root).values].map(([path, value]) => ({ path, value }));
  if (!data.every((row) => isRecord(row) && typeof row.setting === "string"))
    throw new Error(`${name}: expected an object of settings, or the list that "show --json" gives`);
  return data
    .filter(({ source, value }) => value !== undefined && !["default", "env", "unknown"].includes(source))
    .map(({ setting, value }) => ({ path: setting, value }));
}

function check(root: Section, { path, value = ENTRY }: Statement): void {
  const part = partAt(root, path);
  if (!part) throw new Error(whyUnknown(root, path));
  if (part.kind === "leaf" && !(value === MASK && isMasked(root, path, MASK))) valueFrom(part, path, value);
}
