/** Whoever can read Redis can try guesses at leisure, so a secret must be beyond guessing. */
const SHORTEST = 32;

/**
 * One secret, or two during a rotation, as a list. `owner` names the setting for an error. The line break that a
 * secret's file ends with is dropped, since only some ways of reading one keep it.
 */
export function secretsIn(given: string | readonly string[] | undefined, owner: string): string[] {
  const secrets = [given].flat().map((secret) => (typeof secret === "string" ? secret.trim() : ""));
  if (secrets.length < 1 || secrets.length > 2)
    throw new TypeError(`${owner} must be one secret, or two during a rotation`);
  if (secrets.some((secret) => secret.length < SHORTEST))
    throw new TypeError(`${owner} must have at least ${SHORTEST} characters. Make one with: openssl rand -base64 32`);
  return secrets;
}

/** A key of 256 bits for one purpose, which tells nothing of the secret or of the key for any other. */
export function deriveKey(secret: string, purpose: string, salt = ""): Buffer {
  // An import would load it for every run of a program that only checks its secret.
  const { hkdfSync } = process.getBuiltinModule("node:crypto");
  return Buffer.from(hkdfSync("sha256", secret, salt, `bosun ${purpose}`, 32));
}
