import { quoteWord } from "../line/quote.js";
import type { Scanner } from "../parse/scanner.js";

const MASK = "***";

/** Whether the words hold a secret, or may: a mistake can put a secret in the place of any other word. */
export function mayHoldSecret(scanner: Scanner, isFaulty: boolean): boolean {
  if (!isFaulty) return scanner.mentions.some(({ parameter }) => parameter.settings.secret);
  return scanner.nodes.some((node) => node.parameters.some(({ settings }) => settings.secret));
}

/** The words as one line for a log. Secrets are masked, and so is all that follows a word that could not be read. */
export function maskedLine(scanner: Scanner, isFaulty: boolean): string {
  const doubtful = isFaulty && mayHoldSecret(scanner, true);
  const hidden = new Set(
    scanner.mentions
      .filter(({ parameter, word }) => word !== undefined && (doubtful || parameter.settings.secret))
      .map(({ index }) => index),
  );
  const firstUnread = scanner.index + (doubtful ? 0 : 1);
  return scanner.words
    .map((word, index) => {
      // An option keeps its name, if its value is attached.
      const name = scanner.mentions.length && /^--[\w-]+=/.exec(word)?.[0];
      const known = name && scanner.nodes.some((node) => node.names.has(name.slice(0, -1))) ? name : "";
      const isUnknownValue = index === scanner.index && word.includes("=");
      return hidden.has(index) || index >= firstUnread || isUnknownValue ? known + MASK : quoteWord(word);
    })
    .join(" ");
}
