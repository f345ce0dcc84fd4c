import { CommandError } from "../../core/tree/errors.js";
import { parseJson } from "../../project/launch/json.js";
import { readIfPresent, withLock, writePrivate } from "../../support/store/files.js";
import { decodeText } from "../../support/text/decode.js";
import type { Account } from "../daemon/options.js";

const VERSION = 1;

/** The accounts in a users file: `{ "version": 1, "users": { name: account } }`. No file, or an empty one, has none. */
export async function readUsers(path: string): Promise<Map<string, Account>> {
  try {
    const text = decodeText((await readIfPresent(path)) ?? Buffer.alloc(0)).replace(/\r\n?/g, "\n");
    if (!text.trim()) return new Map();
    // Of a user or a role that is given twice, nobody can say which was meant.
    const warn = (message: string): never => {
      throw new Error(message.replace(/, and only.*/, ""));
    };
    const { version, users } = ((await parseJson(text, path, { warn })) ?? {}) as {
      version?: unknown;
      users?: Record<string, Account>;
    };
    if (version !== VERSION)
      throw new Error(`its version is ${JSON.stringify(version)}, and this release reads ${VERSION}`);
    const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);
    if (!users || !isRecord(users) || !Object.values(users).every(isRecord))
      throw new Error('"users" is not an object of accounts');
    return new Map(Object.entries(users));
  } catch (cause) {
    const { message } = cause as Error;
    throw new CommandError(`cannot read ${message.startsWith(path) ? message : `${path}: ${message}`}`, {
      code: "bad-users-file",
      cause,
    });
  }
}

export function changeUsers(path: string, change: (users: Map<string, Account>) => void): Promise<void> {
  return withLock(path, async () => {
    const users = await readUsers(path);
    change(users);
    await writePrivate(path, `${JSON.stringify({ version: VERSION, users: Object.fromEntries(users) }, null, 2)}\n`);
  });
}
