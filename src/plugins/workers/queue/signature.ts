// With a secret, a controller signs all that a worker acts on: the assignment, and its answers and input. A signature
// is stored beside what it covers, so a worker that has no secret, or is of an earlier release, reads the rest as ever.

import { createHmac, timingSafeEqual } from "node:crypto";
import { hostname } from "node:os";
import { CommandError } from "../../../core/tree/errors.js";
import { deriveKey, secretsIn } from "../../../support/redis/secrets.js";
import type { Settings } from "../settings.js";

/** What a signature vouches for. The first part says which kind of thing it is. */
type Parts = readonly (string | number)[];

/** An assignment, as Redis holds it. */
export interface Stored {
  readonly id: string;
  readonly body: string;
  readonly secrets: string;
  readonly retries: number;
  readonly isJob: boolean;
}

const LIFETIME_HOURS = 24;
const MOST_REMEMBERED = 100_000;

/** Signs and checks for one queue. Without a secret, a signature is empty and every check passes. */
export class Signer {
  private readonly keys: readonly Buffer[];
  /** The last attempt that this worker has begun of each assignment, oldest first. */
  private readonly begun = new Map<string, number>();

  constructor({ secret, queue }: Settings) {
    const secrets = secret === undefined ? [] : secretsIn(secret, "workers(): secret");
    this.keys = secrets.map((one) => deriveKey(one, `queue 1 ${queue}`));
  }

  signAssignment(stored: Stored): string {
    return this.sign(partsOf(stored));
  }

  signReply(id: string, text: string): string {
    return this.sign(["reply", id, text]);
  }

  /** Throws unless this attempt may begin. Redis counts the attempts, so its count is checked too. */
  admit(stored: Stored, attempt: number, signature: string | null | undefined): void {
    if (!this.keys.length) return;
    const { id, retries } = stored;
    this.check(partsOf(stored), signature, "this command");
    if (!(attempt > (this.begun.get(id) ?? 0) && attempt <= retries + 1))
      throw refusal("this command", "it has been started before");
    this.begun.set(id, attempt);
    if (this.begun.size > MOST_REMEMBERED) this.begun.delete(this.begun.keys().next().value as string);
  }

  checkReply(id: string, text: string, signature: string | undefined): void {
    if (this.keys.length) this.check(["reply", id, text], signature, "this command's input");
  }

  /** The time, and a code for each secret, so that during a rotation it satisfies a worker that has either. */
  private sign(parts: Parts): string {
    const time = Date.now();
    return this.keys.length ? [time, ...this.keys.map((key) => codeOf(key, time, parts))].join(" ") : "";
  }

  private check(parts: Parts, signature: string | null | undefined, what: string): void {
    if (!signature) throw refusal(what, "it is not signed. Give its controller the same secret");
    const [time = "", ...codes] = signature.split(" ", 3);
    const expected = this.keys.map((key) => codeOf(key, Number(time), parts));
    if (!expected.some((one) => codes.some((code) => isSame(code, one))))
      throw refusal(what, "it was signed with another secret, or has been changed in Redis");
    if (Date.now() - Number(time) > LIFETIME_HOURS * 3_600_000)
      throw refusal(what, `it was signed more than ${LIFETIME_HOURS} hours ago`);
  }
}

function partsOf({ id, body, secrets, retries, isJob }: Stored): Parts {
  return ["assignment", id, body, secrets, retries, Number(isJob)];
}

/** HMAC-SHA-256. Each part follows its length, so that no text can be moved from one into the next. */
function codeOf(key: Buffer, time: number, parts: Parts): string {
  const hmac = createHmac("sha256", key);
  for (const part of [time, ...parts].map(String)) hmac.update(`${part.length}:`).update(part);
  return hmac.digest("base64");
}

function isSame(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function refusal(what: string, reason: string): CommandError {
  return new CommandError(`the worker on ${hostname()} refuses ${what}: ${reason}`, { code: "bad-signature" });
}
