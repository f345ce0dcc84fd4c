import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { deriveKey } from "../../../support/redis/secrets.js";
import type { Settings } from "./settings.js";

// All that a member puts in Redis is sealed with AES-256-GCM: the protocol's version in one byte, the sender's id, a
// random IV, the ciphertext and its tag. Each sender has a key of its own, so that no key comes near GCM's limit on
// random IVs, however large and old the fleet is.

/** It changes only when an earlier release could no longer take part. New fields and kinds of request leave it. */
export const PROTOCOL = 1;

const CIPHER = "aes-256-gcm";
const [ID, IV, TAG] = [12, 12, 16];
const BODY = 1 + ID + IV;
const MOST_KEYS = 20_000;

export interface Opened {
  readonly sender: string;
  /** Which of our secrets the sender has too. An answer is sealed with the same. */
  readonly secret: number;
  readonly plain: Buffer;
}

/** One member's identity and keys. */
export class Sealer {
  /** New in each process, so that nothing recorded earlier is addressed to it. */
  readonly id = randomBytes(ID).toString("hex");
  private readonly header = Buffer.concat([Buffer.of(PROTOCOL), Buffer.from(this.id, "hex")]);
  private readonly own: readonly Buffer[];
  private readonly keys = new Map<string, Buffer>();

  constructor(private readonly settings: Pick<Settings, "secrets" | "group">) {
    this.own = settings.secrets.map((_, secret) => this.derive(secret, this.id));
  }

  /** `place` is the channel or the key that it is for. It opens nowhere else. */
  seal(plain: Buffer, place: string, secret: number): Buffer {
    const iv = randomBytes(IV);
    const cipher = createCipheriv(CIPHER, this.own[secret] as Buffer, iv).setAAD(Buffer.from(place));
    return Buffer.concat([this.header, iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Undefined for anything that a holder of one of our secrets has not sealed for this place. */
  open(sealed: Buffer, place: string): Opened | undefined {
    if (sealed[0] !== PROTOCOL || sealed.length < BODY + TAG) return undefined;
    const sender = sealed.toString("hex", 1, 1 + ID);
    for (const secret of this.own.keys()) {
      const key = this.keys.get(secret + sender) ?? this.derive(secret, sender);
      const plain = decrypt(sealed, key, place);
      if (!plain) continue;
      this.keys.set(secret + sender, key);
      if (this.keys.size > MOST_KEYS) this.keys.delete(this.keys.keys().next().value as string);
      return { sender, secret, plain };
    }
    return undefined;
  }

  private derive(secret: number, sender: string): Buffer {
    const { secrets, group } = this.settings;
    return deriveKey(secrets[secret] as string, `fleet ${PROTOCOL} ${group}`, sender);
  }
}

function decrypt(sealed: Buffer, key: Buffer, place: string): Buffer | undefined {
  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(1 + ID, BODY), { authTagLength: TAG });
  decipher.setAAD(Buffer.from(place)).setAuthTag(sealed.subarray(-TAG));
  const plain = decipher.update(sealed.subarray(BODY, -TAG));
  try {
    decipher.final();
    return plain;
  } catch {
    return undefined;
  }
}
