import { createHash } from "node:crypto";
import { quote } from "../../support/text/sanitise.js";

export interface PublicKey {
  /** The key's type, its bytes in base64 and any comment. */
  readonly line: string;
  readonly bytes: Buffer;
}

const KEY = /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+)\s+([\w+/]+={0,2})(?:\s+(.*))?$/;

/** The keys in the text of an authorized_keys file. A line that cannot be honoured throws. */
export function parsePublicKeys(text: string): PublicKey[] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  return lines.filter((line) => line && line[0] !== "#").map(parseLine);
}

/** As `ssh-keygen -l` shows it. */
export function fingerprint({ bytes }: Pick<PublicKey, "bytes">): string {
  return `SHA256:${createHash("sha256").update(bytes).digest("base64").replace(/=+$/, "")}`;
}

function parseLine(line: string): PublicKey {
  if (line.includes("PRIVATE KEY"))
    throw new Error("this is a private key. Give the public one, whose file ends in .pub");
  const [, type = "", encoded = "", comment = ""] = KEY.exec(line) ?? [];
  const bytes = Buffer.from(encoded, "base64");
  if (type && holdsFields(bytes, type)) return { line: `${type} ${encoded} ${comment}`.trim(), bytes };
  // Ignoring from="…" or command="…" would give the key more than its owner meant to.
  if (/\s(ssh-|ecdsa-)/.test(line))
    throw new Error(`${quote(line)} has options before its key, which are not supported`);
  throw new Error(`${quote(line)} is not a whole ed25519, RSA or ECDSA public key on one line`);
}

/** A key is a run of fields, each after its length, of which the first repeats its type. */
function holdsFields(bytes: Buffer, type: string): boolean {
  let end = 0;
  let fields = 0;
  for (; end + 4 <= bytes.length; fields++) end += 4 + bytes.readUInt32BE(end);
  return end === bytes.length && fields > 1 && bytes.toString("latin1", 4, 4 + type.length) === type;
}
