import { contextualHeading, contextualRows, formatRows, valueRow } from "../../core/help/contextual.js";
import { type Completion, complete } from "../../core/parse/complete.js";
import { findExtensions } from "../../core/parse/extensions.js";
import { unknownWord } from "../../core/parse/mistakes.js";
import { aimQuestion, isComplete, loadSummaries } from "../../core/parse/next.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { errorData } from "../../core/run/report.js";
import type { Row } from "../../core/tree/help.js";
import { quoteWord } from "../../support/line/quote.js";
import { splitLine, type Word } from "../../support/line/split.js";
import { pause } from "../../support/process/turns.js";
import type { Assistance } from "../../support/terminal/editor.js";
import { sanitise, sanitiseLines } from "../../support/text/sanitise.js";
import { padEnd, sharedStart, widest } from "../../support/text/width.js";
import { wrap } from "../../support/text/wrap.js";
import { knownFields } from "./known-fields.js";
import { relayedBy } from "./relay.js";
import { allDepths, BUILT_IN, FILTER, namesAt, type Reading, readCommand, readIn, scopesOf } from "./resolve.js";
import type { Session } from "./session.js";

const MOST_LISTED = 200;
/** How long a program's `complete` callback has: in all, and once the operator has typed on. */
const PATIENCE_MS = 5000;
const PATIENCE_WHILE_TYPING_MS = 100;

/** Where the cursor is: after some whole words, and perhaps in one more. */
interface Spot {
  readonly words: readonly Word[];
  readonly partial: Word;
  readonly isFilter: boolean;
  /** The words before the first `|`. */
  readonly command: readonly Word[];
}

/** Answers TAB or `?` for the text before the cursor. */
export async function assist(session: Session, key: "tab" | "help", before: string): Promise<Assistance> {
  const { pipelines, endsIn } = splitLine(before);
  const asText: Assistance = { edit: { from: before.length, text: "?" } };
  if (endsIn && key === "help") return asText;
  if (endsIn === "comment" || endsIn === "escape") return {};

  const pipeline = pipelines.at(-1) ?? [];
  const words = [...(pipeline.at(-1) ?? [])];
  const empty = { text: "", start: before.length, end: before.length, quoted: false };
  const partial = words.at(-1)?.end === before.length ? (words.pop() as Word) : empty;
  const spot = { words, partial, isFilter: pipeline.length > 1, command: pipeline[0] ?? [] };
  try {
    if (key === "tab") return await completeAt(session, spot);
    const show = partial.quoted ? undefined : await explainAt(session, spot);
    return show === undefined ? asText : { show };
  } catch (error) {
    return { show: `% ${sanitiseLines(errorData(error).message)}\n` };
  }
}

/** The commands of the current context, and a line of the built-ins. */
export async function overview(session: Session): Promise<string> {
  const { scanner } = await readCommand(session, []);
  const builtins = namesAt(session, BUILT_IN).map(([name]) => name);
  const note = wrap(`Built in: ${builtins.join(", ")}`, session.columns).join("\n");
  return `${contextualHeading(scanner)}\n${layOut(session, await rowsAt(session, scanner))}${note}\n`;
}

async function explainAt(session: Session, spot: Spot): Promise<string | undefined> {
  const { words, partial, isFilter } = spot;
  if (!words.length && !isFilter) {
    if (!partial.text) return overview(session);
    const { names } = scopesOf(session, partial.text);
    if (names[0] === partial.text) return explainNext(session, await read(session, spot, [partial]));
    if (names.length) return layOut(session, (await firstWords(session, partial.text)).map(rowOf));
  }
  const reading = await read(session, spot, words);
  await findExtensions(reading.scanner, session.setup.env);
  const aim = await aimQuestion(reading.scanner, partial.text);
  if (!aim?.prefix) return aim && explainNext(session, { ...reading, scanner: aim.scanner });
  const rows = await rowsAt(session, aim.scanner, aim.prefix);
  if (!rows.length) throw unknownWord(aim.scanner, aim.prefix);
  return layOut(session, rows);
}

async function explainNext(session: Session, { scanner, depth }: Reading): Promise<string> {
  const rows = await rowsAt(session, scanner);
  const { kind, spec } = scanner.node;
  const isContext = depth >= 0 && scanner.path.length > 0 && spec.mode !== false;
  const isWhole = isContext || kind === "command" || (spec.run ?? spec.default) !== undefined;
  if (isWhole && (await isComplete(scanner, session.setup.env))) rows.push(["<cr>", ""]);
  return `${contextualHeading(scanner)}\n${layOut(session, rows)}`;
}

async function completeAt(session: Session, spot: Spot): Promise<Assistance> {
  const { words, partial, isFilter } = spot;
  const reading = await read(session, spot, words);
  const { scanner } = reading;
  let found = !words.length && !isFilter && partial.text ? await firstWords(session, partial.text) : [];
  const fields = knownFields(session, isFilter ? (await readCommand(session, spot.command)).scanner : scanner);
  if (!found.length) found = await candidates(session, reading, partial, fields);

  const due = scanner.open?.parameter ?? (scanner.arg?.required && !scanner.help ? scanner.arg : undefined);
  if (due && !partial.text && !found.some(({ kind }) => kind === "command")) {
    found = found.filter(({ kind }) => kind === "value");
    if (!found.length) return { show: layOut(session, [valueRow(scanner, due)]) };
  }
  const [first] = found;
  const hasFreeValue = !partial.text && scanner.arg !== undefined && !found.some(({ kind }) => kind === "value");
  if (!first || (hasFreeValue && first.kind === "option"))
    return partial.text ? {} : { show: await listNext(session, reading) };

  if (found.length === 1) {
    const text = typedForm(first.word, partial, first.needsQuotes) + (first.unfinished ? "" : " ");
    const isKnown = first.word === partial.text && first.kind === "command";
    // A command that was already whole has nothing to complete, so TAB shows what comes next.
    const show = isKnown ? await listNext(session, await read(session, spot, [...words, partial])) : undefined;
    return { edit: { from: partial.start, text }, show };
  }
  await pause();
  const shared = sharedStart(found.map(({ word }) => word));
  if (shared.length > partial.text.length) return { edit: { from: partial.start, text: typedForm(shared, partial) } };
  if (found.some(({ kind }) => kind === "value")) return { show: listValues(session, found) };
  return {
    show:
      partial.text && !words.length
        ? layOut(session, found.map(rowOf))
        : await listNext(session, reading, partial.text),
  };
}

/** A completed word as it must be typed. Quotes would make a plain value of `--file=`, and a folder's name of `~/`. */
function typedForm(word: string, partial: Word, needsQuotes = false): string {
  if (needsQuotes || partial.quoted === true) return quoteWord(word, needsQuotes || word[0] === "~");
  const [option = ""] = /^--[\w-]+=|^-\w+(?==|~)=?|^-\w?/.exec(word) ?? [];
  const isHome = !partial.quoted && partial.text[option.length] === "~";
  const lead = option + (isHome && word.startsWith("~/", option.length) ? "~/" : "");
  const rest = word.slice(lead.length);
  return rest || !lead ? lead + quoteWord(rest, rest[0] === "~") : lead;
}

/** The commands that a first word could become, in any scope. */
async function firstWords(session: Session, prefix: string): Promise<Completion[]> {
  const found = new Map<string, Completion>();
  for (const depth of allDepths(session)) {
    if (found.size && depth !== BUILT_IN) continue;
    const reading = await readIn(session, depth, []);
    for (const item of await candidates(session, reading, { text: prefix, quoted: false })) {
      if (item.kind === "command" && !found.has(item.word)) found.set(item.word, item);
    }
  }
  return [...found.values()];
}

/** Completions, unless they take too long. A word with control codes in it cannot be typed, and is left out. */
async function candidates(
  { setup, user, terminal }: Session,
  { scanner }: Reading,
  partial: Pick<Word, "text" | "quoted">,
  fields?: readonly string[],
): Promise<Completion[]> {
  const wanted = new AbortController();
  const timers: NodeJS.Timeout[] = [];
  const tooLate = new Promise<Completion[]>((resolve) => {
    const giveUpIn = (delay: number): void => {
      if (!wanted.signal.aborted) timers.push(setTimeout(resolve, delay, []));
    };
    giveUpIn(PATIENCE_MS);
    if (terminal?.keys.size) giveUpIn(PATIENCE_WHILE_TYPING_MS);
    else terminal?.input(wanted.signal).then(() => giveUpIn(PATIENCE_WHILE_TYPING_MS));
  });
  try {
    const scope = {
      env: setup.env,
      cwd: setup.cwd,
      files: setup.files,
      user,
      fields,
      signal: wanted.signal,
      quoted: Boolean(partial.quoted),
    };
    const found = await Promise.race([complete(scanner, partial.text, scope), tooLate]);
    await pause();
    return found.filter(({ word }) => sanitise(word) === word);
  } finally {
    // With a reason of its own, aborting does not stop to capture a stack.
    wanted.abort(NO_LONGER_WANTED);
    for (const timer of timers) clearTimeout(timer);
  }
}

const NO_LONGER_WANTED = new DOMException("the completion is no longer wanted", "AbortError");

async function read(session: Session, { isFilter, partial }: Spot, words: readonly Word[]): Promise<Reading> {
  let reading = await (isFilter ? readIn(session, FILTER, words) : readCommand(session, words));
  const relayed = relayedBy(reading.scanner)?.reading;
  // Before the relayed words begin, an option is still the relaying command's own.
  if (relayed && (relayed.scanner.words.length || !partial.text.startsWith("-"))) reading = relayed;
  // After "help" come the names of commands.
  if (reading.depth === BUILT_IN && reading.scanner.path[0] === "help") reading = await readCommand(session, [], true);
  if ("error" in reading) throw reading.error;
  return reading;
}

async function listNext(session: Session, { scanner }: Reading, prefix = ""): Promise<string> {
  await loadSummaries(scanner);
  const rows = await rowsAt(session, scanner, prefix);
  return layOut(session, rows.length ? rows : [["<cr>", ""]]);
}

/** What may come next, with the extensions that are installed now. */
async function rowsAt({ setup }: Session, scanner: Scanner, prefix = ""): Promise<Row[]> {
  await findExtensions(scanner, setup.env);
  return contextualRows(scanner, prefix);
}

function listValues(session: Session, found: readonly Completion[]): string {
  if (found.some(({ help }) => help)) return layOut(session, found.map(rowOf));
  const names = found
    .slice(0, MOST_LISTED)
    .map(({ word }) => word.replace(/^.*\/(?=.)/, (folder) => (found[0]?.unfinished === undefined ? folder : "")));
  const width = widest(names) + 2;
  const perRow = Math.max(1, Math.floor(session.columns / width));
  const cells = names.map((name, index) =>
    (index + 1) % perRow && index + 1 < names.length ? padEnd(name, width) : `${name}\n`,
  );
  return cells.join("") + andMore(found.length);
}

function layOut(session: Session, rows: readonly Row[]): string {
  return formatRows(rows.slice(0, MOST_LISTED), session.columns) + andMore(rows.length);
}

function andMore(count: number): string {
  return count > MOST_LISTED ? `... and ${count - MOST_LISTED} more; type the start of one\n` : "";
}

function rowOf({ word, help = "" }: Completion): Row {
  return [word, help];
}
