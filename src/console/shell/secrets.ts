import { findChild } from "../../core/parse/names.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { quoteWord } from "../../support/line/quote.js";
import { withoutPassword } from "../../support/text/sanitise.js";

const MASK = "***";

/** Whether the words hold a secret, or may: a mistake can put a secret in the place of any other word. */
export function mayHoldSecret(scanner: Scanner, isFaulty: boolean): boolean {
  if (!isFaulty) return scanner.mentions.some(({ parameter }) => parameter.settings.secret);
  return scanner.nodes.some((node) => node.parameters.some(({ settings }) => settings.secret));
}

/**
 * The words as one line for a log. Secrets are masked. So is a word that could not be read, which may be a password
 * typed at the wrong moment, and all that follows it.
 */
export function maskedLine(scanner: Scanner, isFaulty: boolean): string {
  const doubtful = isFaulty && mayHoldSecret(scanner, true);
  const hidden = new Set(
    scanner.mentions
      .filter(({ parameter, word }) => word !== undefined && (doubtful || parameter.settings.secret))
      .map(({ index }) => index),
  );
  // The scan also stops at the name of a command that is refused or fails to load, and that is worth knowing.
  const stoppedAt = scanner.words[scanner.index];
  const isCommand = stoppedAt !== undefined && findChild({ node: scanner.node }, stoppedAt) !== undefined;
  const firstUnread = scanner.index + (isCommand && !doubtful ? 1 : 0);
  return scanner.words
    .map((word, index) => {
      // An option keeps its name, if its value is attached.
      const name = scanner.mentions.length && /^--[\w-]+=/.exec(word)?.[0];
      const known = name && scanner.nodes.some((node) => node.names.has(name.slice(0, -1))) ? name : "";
      return hidden.has(index) || index >= firstUnread ? known + MASK : quoteWord(withoutPassword(word));
    })
    .join(" ");
}
