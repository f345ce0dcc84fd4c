// A command may relay its last words to other processes of the same program, as the fleet's `on` does. The session
// reads those words as a command too, to complete them and to keep their secrets out of its logs.

import type { Scanner } from "../../core/parse/scanner.js";
import type { Listing } from "../../core/tree/spec.js";
import type { Quoting } from "../../support/line/split.js";
import type { Reading } from "./resolve.js";

/** Marks such a group, and its catch-all, whose raw arg takes the words. */
export const RELAYS: Listing = { relays: true } as Listing;

/** The relayed words, as this process would read them. */
export interface Relayed {
  readonly reading: Reading;
  /** Where they start among the scanner's. */
  readonly start: number;
}

const readings = new WeakMap<Scanner, Relayed>();

export function isRelay(listing: Listing): boolean {
  return "relays" in listing;
}

/** Where the relayed words start, or would. Undefined if the scan has not come that far. */
export function relayStart({ node, arg, open, mentions, words }: Scanner): number | undefined {
  if (!isRelay(node.spec) || open || (arg && !arg.settings.raw)) return undefined;
  return mentions.find(({ parameter }) => parameter === arg)?.index ?? words.length;
}

/** Options that every command has, such as `--json`, count at this end too, where the result is shown. */
export function noteRelayed(scanner: Scanner, relayed: Relayed): void {
  const { reading, start } = relayed;
  readings.set(scanner, relayed);
  for (const mention of reading.scanner.mentions) {
    const { parameter, index } = mention;
    if (scanner.base.options.includes(parameter) && parameter.key !== "help" && parameter.key !== "version")
      scanner.mentions.push({ ...mention, index: start + index + reading.shift });
  }
  // The others may be of a release that has a command which this one lacks.
  const json = scanner.base.names.get("json");
  const index = "error" in reading ? scanner.words.indexOf("--json", start) : -1;
  if (json && index >= 0) scanner.mentions.push({ parameter: json, word: undefined, index });
}

export function relayedBy(scanner: Scanner): Relayed | undefined {
  return readings.get(scanner);
}

/** The relayed words of a typed line, as a line that reads the same. Undefined if they came as argv. */
export function relayedLine(scanner: Scanner): string | undefined {
  const { words, quoted } = scanner;
  const start = readings.get(scanner)?.start;
  if (!quoted || start === undefined) return undefined;
  return words
    .map((word, index) => typed(word, quoted[index] ?? false))
    .slice(start)
    .join(" ");
}

/** Quotes around a whole word would make a plain value of an option, so an unquoted one has its characters escaped. */
function typed(word: string, quoted: Quoting): string {
  if (quoted === true) return `"${word.replace(/["\\]/g, "\\$&")}"`;
  const text = word.replace(/[\s;|&"'\\]|\?$|(?<==)[‘-‟]/g, "\\$&");
  return quoted ? text.replace("~", "\\~") : text;
}
