import { hostname } from "node:os";
import { type Server, serverAt } from "../../../support/redis/connect.js";
import { secretsIn } from "../../../support/redis/secrets.js";
import { quote } from "../../../support/text/sanitise.js";
import type { FleetOptions } from "../../daemon/options.js";

/** The options of a fleet, checked and with their defaults. */
export interface Settings {
  readonly server: Server;
  readonly secrets: readonly string[];
  readonly group: string;
  /** Starts the name of every key and channel. Its hash tag keeps them all on one node of a cluster. */
  readonly prefix: string;
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
}

/** A selector must be able to name it, with no quotes. */
const WORD = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.:/+-]{0,127}$/u;
const WORD_RULE = "up to 128 letters, digits and _ . : / + -, and start with a letter or a digit";
const MOST_LABELS = 32;

export function settingsOf(options: FleetOptions, programName: string): Settings {
  const { redis, secret, name = hostname(), group = programName, labels = {} } = options;
  const secrets = secretsIn(secret, "fleet.secret");
  if (typeof redis !== "string" || !redis) throw new TypeError("fleet.redis must be a URL, such as redis://host:6379");
  if (typeof group !== "string" || !group || group.length > 128)
    throw new TypeError("fleet.group must be a text of 1 to 128 characters");
  checkWord(name, "fleet.name");
  if (name === "all") throw new TypeError('fleet.name cannot be "all", which selects every member');

  // A label whose variable is not set is left out.
  const entries = Object.entries(labels).flatMap(([key, value]) =>
    value === undefined || value === "" ? [] : [[key, String(value)] as const],
  );
  if (entries.length > MOST_LABELS) throw new TypeError(`fleet.labels has too many: the limit is ${MOST_LABELS}`);
  for (const [key, value] of entries) {
    checkWord(key, "the name of a label");
    checkWord(value, `the label ${quote(key)}`);
  }
  const prefix = `bosun:fleet:{${encodeURIComponent(group)}}`;
  return { server: serverAt(redis, prefix), secrets, group, prefix, name, labels: Object.fromEntries(entries) };
}

function checkWord(word: string, what: string): void {
  if (typeof word !== "string" || !WORD.test(word))
    throw new TypeError(`${what} is ${quote(String(word))}, but must have ${WORD_RULE}`);
}
