import { scanTo } from "../../core/parse/load.js";
import { ambiguous } from "../../core/parse/mistakes.js";
import { findChild, namesStartingWith, visibleChildren } from "../../core/parse/names.js";
import { type Grammar, Scanner } from "../../core/parse/scanner.js";
import { UsageError } from "../../core/tree/errors.js";
import { type Branch, buildNode, listingOf, type Node } from "../../core/tree/node.js";
import type { Word } from "../../support/line/split.js";
import { pause } from "../../support/process/turns.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import { isRelay, noteRelayed, relayStart } from "./relay.js";
import { maskedLine } from "./secrets.js";
import { type Level, Session } from "./session.js";

/** Some typed words, as the scanner read them in the scope that knows them. */
export interface Reading {
  readonly scanner: Scanner;
  /** How many contexts deep that scope is, or else one of the two that follow. */
  readonly depth: number;
  /** Added to a position of the scanner's, it gives the position among the typed words. */
  readonly shift: number;
  /** The built-in `help` stood before the words that the scanner has. */
  readonly isAfterHelp?: boolean;
  /** What stopped the scan, if anything did. */
  readonly error?: unknown;
}

export const BUILT_IN = -1;
export const FILTER = -2;

const NO_OPTIONS = buildNode("group", {});

/**
 * Reads a command in the innermost scope that knows it: the current context, each parent in turn, then the built-ins.
 * A whole name in any of them beats an abbreviation.
 */
export async function readCommand(session: Session, words: readonly Word[], asHelp = false): Promise<Reading> {
  const [first] = words;
  const { depths, names } = first && !first.quoted ? scopesOf(session, first.text) : { depths: [], names: [] };
  if (first && names.length > 1) {
    return {
      ...(await readIn(session, session.levels.length, [])),
      shift: 0,
      error: ambiguous({ index: 0 }, first.text, names),
    };
  }
  if (depths[0] === BUILT_IN && names[0] === "help" && words.length > 1 && !asHelp) {
    const reading = await readCommand(session, words.slice(1), true);
    return { ...reading, shift: reading.shift + 1, isAfterHelp: true };
  }

  let furthest: Reading | undefined;
  for (const depth of depths.length ? depths : [session.levels.length]) {
    const reading = await readIn(session, depth, words, asHelp);
    if (!(reading.error instanceof UsageError)) return reading;
    if (!furthest || reading.scanner.index + reading.shift > furthest.scanner.index + furthest.shift)
      furthest = reading;
  }
  return depths.length ? (furthest as Reading) : withWiderSuggestion(session, furthest as Reading);
}

/** Reads words in one scope. */
export async function readIn(
  session: Session,
  depth: number,
  words: readonly Word[],
  asHelp = false,
): Promise<Reading> {
  const { app, builtins, filters } = session.setup;
  const level = depth === 0 ? topLevel(session) : session.levels[depth - 1];
  const scanner = new Scanner(
    depth === FILTER ? NO_OPTIONS : app.base,
    depth === FILTER ? filters : depth === BUILT_IN ? builtins : app.root,
    grammarOf(session, depth),
    [...(level?.words ?? []), ...words.map((word) => word.text)],
    [...(level?.quoted ?? []), ...words.map((word) => word.quoted)],
  );
  scanner.help = asHelp;
  const reading = { scanner, depth, shift: words.length - scanner.words.length };
  try {
    if (scanner.advance(scanner.words.length)) await scanTo(scanner, scanner.words.length);
    if (isRelay(scanner.node.spec)) await readRelayed(session, scanner);
    return reading;
  } catch (error) {
    return { ...reading, error: depth === FILTER ? asFilterMistake(error) : error };
  }
}

/** If a finished scan has words to relay, reads them as a session would that is in no context. */
export async function readRelayed(session: Session, scanner: Scanner): Promise<void> {
  const start = relayStart(scanner);
  if (start === undefined) return;
  const { words, quoted } = scanner;
  const typed = words.map((text, index) => ({ text, start: 0, end: 0, quoted: quoted?.[index] ?? false }));
  const refusal: Grammar["refusal"] = (listing) =>
    isRelay(listing) ? "cannot be used through another member" : session.refusal?.(listing);
  const atTop = Object.assign(new Session(session.setup), { refusal });
  noteRelayed(scanner, { start, reading: await readCommand(atTop, typed.slice(start)) });
}

/** The words that stand before a line outside any context. A context's own words begin with them. */
function topLevel({ setup: { options = [] } }: Session): Pick<Level, "words" | "quoted"> {
  return { words: options, quoted: options.map(() => false) };
}

/** To the scanner a filter is a command. */
function asFilterMistake(error: unknown): unknown {
  if (!(error instanceof UsageError) || error.code !== "unknown-command") return error;
  const { word = "", code, expected, index, suggestion } = error;
  const message = `unknown filter ${quote(word)}${suggestion ? "" : `: expected ${expected}`}`;
  return new UsageError(message, { code, word, expected, index, suggestion });
}

/** Every scope, from the innermost out. */
export function allDepths({ levels }: Session): number[] {
  const depths: number[] = [];
  for (let depth = levels.length; depth >= BUILT_IN; depth--) depths.push(depth);
  return depths;
}

/** The scopes to try for a first word, and the names that it may stand for. */
export function scopesOf(session: Session, word: string): { depths: number[]; names: string[] } {
  const depths = allDepths(session);
  const named = depths.filter((depth) => childOf(nodeAt(session, depth), word));
  const allowed = named.filter(
    (depth) => !session.refusal?.(listingOf(childOf(nodeAt(session, depth), word) as Branch)),
  );
  if (named.length) return { depths: allowed.length ? allowed : named, names: [word] };

  const matches = depths
    .map((depth) => ({ depth, names: word ? namesStartingWith(word, namesAt(session, depth)) : [] }))
    .filter(({ names }) => names.length);
  // The nearest context hides those above it, but never a built-in: "ex" must not pick "export" over "exit".
  const names = [
    ...new Set(matches.flatMap((match, index) => (index === 0 || match.depth === BUILT_IN ? match.names : []))),
  ];
  return {
    depths: matches.filter((match) => match.names.includes(names[0] as string)).map(({ depth }) => depth),
    names,
  };
}

/** The scanner suggests only from its own scope. */
function withWiderSuggestion(session: Session, reading: Reading): Reading {
  const { error, shift } = reading;
  if (!(error instanceof UsageError) || error.code !== "unknown-command" || error.suggestion) return reading;
  const { word = "", code, expected, index = 0 } = error;
  const suggestion =
    index + shift === 0
      ? nearest(
          word,
          allDepths(session).flatMap((depth) => namesAt(session, depth).flat()),
        )
      : undefined;
  return {
    ...reading,
    error: new UsageError(`unknown command ${quote(word)}`, { code, word, expected, index, suggestion }),
  };
}

export function namesAt(session: Session, depth: number): ReturnType<typeof visibleChildren> {
  return visibleChildren({ node: nodeAt(session, depth), grammar: grammarOf(session, depth) });
}

function grammarOf(session: Session, depth: number): Grammar {
  const { app, beforeLoad } = session.setup;
  const { refusal } = session;
  if (depth < 0) return { abbreviations: true, refusal };
  return { abbreviations: true, refusal, keywords: app.spec.keywords, beforeLoad, pause };
}

function nodeAt({ setup, levels }: Session, depth: number): Node {
  return depth === BUILT_IN ? setup.builtins : (levels[depth - 1]?.node ?? setup.app.root);
}

function childOf(node: Node, word: string): Branch | undefined {
  const name = findChild({ node }, word);
  return name === undefined ? undefined : node.children[name];
}

/** The words of a reading as one line for a log, with secrets masked. */
export function lineOf({ scanner, isAfterHelp }: Reading, isFaulty: boolean): string {
  const line = maskedLine(scanner, isFaulty);
  // A line in which no command is known is masked whole.
  return isAfterHelp && !line.startsWith("***") ? `help ${line}` : line;
}
