import type * as Ssh from "ssh2";
import { CommandError } from "../../core/tree/errors.js";
import { readIfPresent, withLock, writePrivate } from "../../support/store/files.js";
import { decodeText } from "../../support/text/decode.js";

/** The text of the private key in a file, which is made if there is none. */
export async function loadHostKey(utils: typeof Ssh.utils, path: string): Promise<string> {
  const create = async (): Promise<Buffer> => {
    // About one key in 256 comes out in a form that ssh2 cannot read back.
    for (let attempt = 0; attempt < 20; attempt++) {
      const key = utils.generateKeyPairSync("ed25519").private;
      if (utils.parseKey(key) instanceof Error) continue;
      await writePrivate(path, key);
      return Buffer.from(key);
    }
    throw new Error("could not make an SSH host key");
  };
  const bytes =
    (await readIfPresent(path)) ?? (await withLock(path, async () => (await readIfPresent(path)) ?? create()));
  try {
    const text = decodeText(bytes)
      .split(/\s*[\r\n]\s*/)
      .join("\n")
      .trim();
    if (!text) throw new Error("it is empty. Remove it, and a new key is made");
    const key = utils.parseKey(text);
    if (key instanceof Error) throw key;
    if (!key?.isPrivateKey()) throw new Error("it is not a private key");
    return text;
  } catch (cause) {
    throw new CommandError(`${path} cannot be the SSH host key: ${(cause as Error).message}`, {
      code: "bad-host-key",
      cause,
    });
  }
}
