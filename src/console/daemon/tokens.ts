import { createHash, randomBytes } from "node:crypto";
import type { Account, Token } from "./options.js";

// The user's name is part of a token, since accounts may be behind a function that finds them only by name.
const FORMAT = /^bosun_[\w-]{43}([\w-]+)$/;

/** A new token for a user, and the hash under which it is stored. */
export function newToken(user: string): { token: string; hash: string } {
  if (typeof user !== "string" || !user) throw new TypeError("a token needs the name of its user");
  const token = `bosun_${randomBytes(32).toString("base64url")}${Buffer.from(user).toString("base64url")}`;
  return { token, hash: hashToken(token) };
}

/** Whose token this claims to be. */
export function holderOf(token: string): string | undefined {
  const [, name] = FORMAT.exec(token) ?? [];
  return name && Buffer.from(name, "base64url").toString();
}

/** Nobody can guess 32 random bytes, so a quick hash is enough. */
export function hashToken(token: string): string {
  return `sha256:${createHash("sha256").update(token).digest("hex")}`;
}

/** An account's tokens. A service's own record of a user may have something else under that key. */
export function tokensOf({ tokens }: Account): Token[] {
  return Array.isArray(tokens) ? tokens.filter((token) => typeof token?.hash === "string") : [];
}

/** A time that cannot be read counts as past. */
export function isLive({ expires }: Token): boolean {
  return expires === undefined || new Date(expires).getTime() > Date.now();
}

/** What a token is called in lists and in the audit log. */
export function labelOf({ label, hash }: Token): string {
  return label ?? hash.replace("sha256:", "").slice(0, 8);
}
