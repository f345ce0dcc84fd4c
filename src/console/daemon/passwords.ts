import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

interface Hash {
  /** The base-2 logarithm of scrypt's N. */
  readonly cost: number;
  readonly blockSize: number;
  readonly passes: number;
  readonly salt: Buffer;
  readonly key: Buffer;
}

// Five passes over 16 MiB: as much work as one over 80, without letting a few logins take that much memory each.
const CURRENT = { cost: 14, blockSize: 8, passes: 5 };
const FORMAT = /^\$scrypt\$ln=(1?\d|20),r=([1-9]\d?),p=([1-9]\d?)\$([\w+/]{16,})\$([\w+/]{32,})$/;
// Hashes run on the four threads that the host service's file access also needs, so they take only two.
const lanes: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];

/** In the PHC string format, which carries its own parameters. */
export async function hash(password: string): Promise<string> {
  if (typeof password !== "string" || !password) throw new TypeError("a password cannot be empty");
  const salt = randomBytes(16);
  const key = await derive(password, { ...CURRENT, salt, key: Buffer.alloc(32) });
  const encoded = [salt, key].map((bytes) => bytes.toString("base64").replace(/=+$/, ""));
  return `$scrypt$ln=${CURRENT.cost},r=${CURRENT.blockSize},p=${CURRENT.passes}$${encoded.join("$")}`;
}

export function isHash(text: unknown): boolean {
  return typeof text === "string" && FORMAT.test(text);
}

/** With no hash to compare against it does the same work, so that the time taken does not reveal who has an account. */
export async function verify(password: string, stored: string | undefined): Promise<boolean> {
  const known = parse(stored ?? "");
  const expected = known ?? { ...CURRENT, salt: Buffer.alloc(16), key: Buffer.alloc(32) };
  return timingSafeEqual(await derive(password, expected), expected.key) && known !== undefined;
}

function parse(text: string): Hash | undefined {
  const [, cost, blockSize, passes, salt, key] = FORMAT.exec(text) ?? [];
  if (!salt || !key) return undefined;
  return {
    cost: Number(cost),
    blockSize: Number(blockSize),
    passes: Number(passes),
    salt: Buffer.from(salt, "base64"),
    key: Buffer.from(key, "base64"),
  };
}

function derive(password: string, { cost, blockSize, passes, salt, key }: Hash): Promise<Buffer> {
  const settings = { N: 2 ** cost, r: blockSize, p: passes, maxmem: 512 * 1024 * 1024 };
  const derived = (lanes.shift() as Promise<unknown>).then(
    () =>
      new Promise<Buffer>((resolve, reject) => {
        // Keyboards differ in how they send an accented letter.
        scrypt(password.normalize("NFC"), salt, key.length, settings, (error, bytes) =>
          error ? reject(error) : resolve(bytes),
        );
      }),
  );
  lanes.push(derived.catch(() => {}));
  return derived;
}
