import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { Account, Auth, Grant } from "./options.js";
import { isHash } from "./passwords.js";
import { parsePublicKeys } from "./public-keys.js";

const KEYS = ["role", "enableRole", "password", "keys"];
// Keys by which other systems say yes, and say no. Each is in lower case, without "_", "-" or a leading "is".
const YES = /^(ok|success|valid|auth|authenticated|authori[sz]ed|verified|allow|allowed|granted|active|enabled|match)$/;
const NO = /^(err|errors?|denied|disabled|locked|blocked|banned|suspended|revoked|deleted|expired)$/;

/** Thrown at an account or a grant that was read, and cannot be trusted to mean what bosun would take it for. */
export class Doubt extends TypeError {}

export function defaultRole(roles: readonly string[]): string {
  return roles.includes("operator") ? "operator" : (roles[0] as string);
}

export async function findAccount(
  users: Extract<Auth, { users: unknown }>["users"],
  name: string,
): Promise<Account | undefined> {
  return typeof users === "function" ? users(name) : Object.hasOwn(users, name) ? users[name] : undefined;
}

/** Throws at a mistake in `auth` that can be seen before anyone logs in. */
export function checkAuth(auth: Auth | undefined, roles: readonly string[]): void {
  if (auth === undefined || auth === "none" || typeof auth === "function") return;
  if (!auth?.users) throw new TypeError('auth must be { users }, a function or "none"');
  if (typeof auth.users === "function") return;
  for (const [name, account] of Object.entries(auth.users)) checkAccount(name, account, roles);
}

/** Throws if an account could not be used to log in. */
export function checkAccount(name: string, account: Account, roles: readonly string[]): void {
  if (account.password !== undefined && !isHash(account.password)) {
    throw new Doubt(`the password of the user "${name}" is not a hash. Use await hashPassword("…")`);
  }
  if (account.keys && !Array.isArray(account.keys)) throw new Doubt(`the keys of the user "${name}" are not a list`);
  for (const text of account.keys ?? []) parsePublicKeys(text);
  checkRoles(name, account, roles);
}

export function checkRoles(name: string, { role, enableRole }: Grant, roles: readonly string[]): void {
  const unknown = [role, enableRole].find((each) => each !== undefined && !roles.includes(each));
  if (unknown !== undefined)
    throw new Doubt(`the user "${name}" has the role "${unknown}", which is not one of ${roles.join(", ")}`);
}

/** What an `auth` function's answer grants. Undefined for a plain no; a doubtful answer throws. */
export function grantIn(name: string, answer: unknown): Grant | undefined {
  if (answer instanceof Error) throw answer;
  if (answer === true) return {};
  if (!answer || typeof answer !== "object") return undefined;
  const who = `the answer for ${quote(name)}`;
  if (Symbol.iterator in answer || answer instanceof Boolean) throw new Doubt(`${who} is not true or a record`);
  // `{ user: null }` and `{ rows: [] }` are how a lookup says that it found nobody.
  const values = Object.entries(answer).flatMap(([key, value]) => (KEYS.includes(key) && !value ? [] : [value]));
  if (values.length && values.every(isEmpty)) return undefined;
  // A fetch's Response has this as no key of its own.
  if ((answer as { ok?: unknown }).ok === false) return undefined;
  checkKeys(who, answer);
  return answer;
}

/** Throws at a key that says no, or that was probably meant for the role. A user's record may have any others. */
export function checkKeys(who: string, record: Grant): void {
  const plain = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, "");
  for (const [key, value] of Object.entries(record)) {
    if (KEYS.includes(key) || value === undefined) continue;
    const word = plain(key).replace(/^is/, "");
    if (YES.test(word) ? isEmpty(value) : NO.test(word) && !isEmpty(value))
      throw new Doubt(`${who} has ${quote(key)} set to ${isEmpty(value) ? "no" : "yes"}`);
    const mayBeRole = record.role === undefined && (word.includes("role") || nearest(word, ["role"]) !== undefined);
    const meant = ["role", "enableRole"].find((known) => plain(known) === word) ?? (mayBeRole ? "role" : undefined);
    if (meant) throw new Doubt(`${who} has the key ${quote(key)}. Did you mean "${meant}"?`);
  }
}

/**
 * A users file has no reason to hold other keys, so where an account has no role, any but a remark may be meant for it.
 */
export function checkStoredKeys(name: string, account: Account): void {
  const who = `the user ${quote(name)}`;
  checkKeys(who, account);
  const isRemark = (key: string): boolean => /^[_$/#]|comment|note|description|name|mail/i.test(key);
  const unknown = Object.keys(account).find((key) => ![...KEYS, "tokens"].includes(key) && !isRemark(key));
  if (unknown !== undefined && account.role === undefined)
    throw new Doubt(`${who} has no "role", and has the unknown key ${quote(unknown)}`);
}

function isEmpty(value: unknown): boolean {
  return !value || value === "false" || (Array.isArray(value) && !value.length);
}
