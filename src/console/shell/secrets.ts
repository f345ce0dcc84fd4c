import { findChild } from "../../core/parse/names.js";
import type { Scanner } from "../../core/parse/scanner.js";
import type { Branch, Node } from "../../core/tree/node.js";
import { quoteWord } from "../../support/line/quote.js";
import { nearest } from "../../support/text/nearest.js";
import { withoutLikelyPassword, withoutPassword } from "../../support/text/sanitise.js";
import { relayedBy } from "./relay.js";

const MASK = "***";

/** Whether the words hold a secret, or may: a mistake can put a secret in the place of any other word. */
export function mayHoldSecret(scanner: Scanner, isFaulty: boolean): boolean {
  if (scanner.words.some((word) => hidePassword(word, isFaulty) !== word)) return true;
  const relayed = relayedBy(scanner)?.reading.scanner;
  if (relayed && mayHoldSecret(relayed, true)) return true;
  if (!isFaulty) return scanner.mentions.some(({ parameter }) => parameter.settings.secret);
  return scanner.nodes.some(hasSecret) || unreached(scanner).some(mayTakeSecret);
}

/**
 * The words as one line for a log. Secrets are masked. So is a word that could not be read, which may be a password
 * typed at the wrong moment, and all that follows it.
 */
export function maskedLine(scanner: Scanner, isFaulty: boolean): string {
  const own = maskedWords(scanner, isFaulty);
  const relayed = relayedBy(scanner);
  if (!relayed) return own.join(" ");
  // Only those who run the relayed words find out whether there is a mistake in them.
  const { reading, start } = relayed;
  return [...own.slice(0, start + reading.shift), ...maskedWords(reading.scanner, true)].join(" ");
}

function maskedWords(scanner: Scanner, isFaulty: boolean): string[] {
  const doubtful = isFaulty && scanner.nodes.some(hasSecret);
  const hidden = new Set<number>();
  const whole = new Set<number>();
  for (const { parameter, word, index } of scanner.mentions) {
    if (word !== undefined && (doubtful || parameter.settings.secret)) hidden.add(index);
    if (parameter.settings.verbatim) whole.add(index);
  }
  // The scan also stops at the name of a command that is refused or fails to load, and that is worth knowing.
  const stoppedAt = scanner.words[scanner.index];
  const isCommand = stoppedAt !== undefined && findChild({ node: scanner.node }, stoppedAt) !== undefined;
  const firstUnread = scanner.index + (isCommand && !doubtful ? 1 : 0);
  return scanner.words.map((word, index) => {
    if (!hidden.has(index) && index < firstUnread)
      return quoteWord(whole.has(index) ? word : hidePassword(word, isFaulty));
    // An option keeps its name, if its value is attached.
    const name = scanner.mentions.length && /^--[\w-]+=/.exec(word)?.[0];
    return name && scanner.nodes.some((node) => node.names.has(name.slice(0, -1))) ? name + MASK : MASK;
  });
}

/** As `maskedLine`, for a call, whose values are not among its words. */
export function maskedCall(scanner: Scanner, isFaulty: boolean): string {
  const doubtful = isFaulty && scanner.nodes.some(hasSecret);
  const values = scanner.mentions.map(({ parameter: { isArg, name, settings }, word = "" }) => {
    const value =
      doubtful || settings.secret ? MASK : quoteWord(settings.verbatim ? word : hidePassword(word, isFaulty));
    return isArg ? value : `--${name}=${value}`;
  });
  return [...scanner.words.map((word) => quoteWord(word)), ...values].join(" ");
}

function hidePassword(word: string, isFaulty: boolean): string {
  return isFaulty ? withoutLikelyPassword(word) : withoutPassword(word);
}

/** The commands that the unread words may have been meant for. The scan enters none that the role refuses. */
function unreached({ node, path, words, index }: Scanner): Branch[] {
  const word = words[index];
  if (word === undefined) return [];
  const { children, aliases, spec } = node;
  const names = index + 1 < words.length ? [...Object.keys(children), ...aliases.keys()] : [];
  const near = nearest(word, names);
  const alike = names.filter((name) => name === near || name.startsWith(word));
  // Within a group, a word that is like no name may be a guess at any: "pw" for "password".
  const meant = (alike.length || !path.length ? alike : names).map((name) => aliases.get(name) ?? name);
  if (spec.default !== undefined) meant.push(spec.default);
  return [...meant.map((name) => children[name]), spec.catchAll].filter(Boolean) as Branch[];
}

/** A command that has not loaded may take anything. */
function mayTakeSecret(branch: Branch): boolean {
  const node = branch.kind === "lazy" ? branch.loaded : branch;
  if (!node || hasSecret(node)) return true;
  return ([...Object.values(node.children), node.spec.catchAll].filter(Boolean) as Branch[]).some(mayTakeSecret);
}

function hasSecret(node: Node): boolean {
  return node.parameters.some(({ settings }) => settings.secret);
}
