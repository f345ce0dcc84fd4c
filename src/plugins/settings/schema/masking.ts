import { isRecord } from "../../../support/data/record.js";
import { withoutPassword } from "../../../support/text/sanitise.js";
import type { Stored } from "../commits/state.js";
import { partAt, type Section } from "./model.js";

export const MASK = "***";

/** A value as an operator may see it. One that the schema does not know may be a secret of another release. */
export function masked(root: Section, path: string, stored: Stored): Stored {
  const isEmpty = typeof stored === "object" && !Object.keys(stored ?? {}).length;
  return isSecret(root, path) && !(isEmpty && partAt(root, path)) ? MASK : withoutPasswords(stored);
}

/** Whether a value is one that `masked` gave, and not the secret itself. */
export function isMasked(root: Section, path: string, stored: Stored): boolean {
  return textsIn(stored).some((text) => text.includes(`:${MASK}@`) || (text === MASK && isSecret(root, path)));
}

/** A message from the program's own code, without the secrets that it may repeat. */
export function scrubbed(root: Section, message: string, values: Iterable<readonly [string, Stored]>): string {
  const secrets = [...values].flatMap(([path, stored]) => (isSecret(root, path) ? textsIn(stored) : []));
  // The longest go first, since one may hold another.
  secrets.sort((one, other) => other.length - one.length);
  return withoutPassword(secrets.reduce((text, secret) => (secret ? text.replaceAll(secret, MASK) : text), message));
}

function isSecret(root: Section, path: string): boolean {
  const part = partAt(root, path);
  return !part || (part.kind === "leaf" && part.param.settings.secret === true);
}

function withoutPasswords(stored: Stored): Stored {
  if (typeof stored === "string") return withoutPassword(stored);
  if (Array.isArray(stored)) return stored.map(withoutPasswords);
  if (!isRecord(stored)) return stored;
  return Object.fromEntries(Object.entries(stored).map(([key, item]) => [key, withoutPasswords(item)]));
}

function textsIn(stored: Stored): string[] {
  return typeof stored === "object" ? Object.values(stored ?? {}).flatMap(textsIn) : [String(stored)];
}
