import { stat } from "node:fs/promises";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import { parseJson } from "../../project/launch/json.js";
import { readIfPresent, withLock, writePrivate } from "../../support/store/files.js";
import { decodeText } from "../../support/text/decode.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { Account } from "../daemon/options.js";

const VERSION = 1;
/** File times can be this coarse, so a file that is younger could change again and keep its times. */
const SETTLED_MS = 2000;

/** The accounts in a users file: `{ "version": 1, "users": { name: account } }`. No file, or an empty one, has none. */
export async function readUsers(path: string): Promise<Map<string, Account>> {
  try {
    const text = await textOf(path);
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

/** For a server, which looks an account up for each request: it reads the file again only if that may have changed. */
export function usersReader(path: string): () => Promise<ReadonlyMap<string, Account>> {
  let last: { stamp: string | undefined; users: ReadonlyMap<string, Account> } | undefined;
  return async () => {
    const file = await stat(path).catch(() => undefined);
    const isSettled = file && Date.now() - file.mtimeMs > SETTLED_MS;
    const stamp = isSettled ? [file.ino, file.size, file.mtimeMs, file.ctimeMs].join() : undefined;
    if (stamp && stamp === last?.stamp) return last.users;
    const users = await readUsers(path);
    last = { stamp, users };
    return users;
  };
}

export function accountIn(users: ReadonlyMap<string, Account>, name: string): Account {
  const account = users.get(name);
  if (account) return account;
  throw new UsageError(`there is no user ${quote(name)}`, {
    code: "no-such-user",
    suggestion: nearest(name, users.keys()),
  });
}

export function changeUsers(path: string, change: (users: Map<string, Account>) => void): Promise<void> {
  return withLock(path, async () => {
    const before = await readUsers(path);
    const users = new Map(before);
    change(users);
    const text = await textOf(path);
    if (isPlain(text)) {
      return writePrivate(path, `${JSON.stringify({ version: VERSION, users: Object.fromEntries(users) }, null, 2)}\n`);
    }
    // Someone's comments are kept, by changing only the accounts that have changed.
    const { applyEdits, modify } = await import("jsonc-parser");
    const formattingOptions = { insertSpaces: true, tabSize: 2 };
    const changed = [...new Set([...before.keys(), ...users.keys()])].filter(
      (name) => users.get(name) !== before.get(name),
    );
    const edit = (edited: string, name: string): string =>
      applyEdits(edited, modify(edited, ["users", name], users.get(name), { formattingOptions }));
    await writePrivate(path, changed.reduce(edit, text));
  });
}

async function textOf(path: string): Promise<string> {
  return decodeText((await readIfPresent(path)) ?? Buffer.alloc(0)).replace(/\r\n?/g, "\n");
}

/** Whether a text has nothing that writing it anew would lose. */
function isPlain(text: string): boolean {
  return !/\/[/*]/.test(text.replace(/"(\\.|[^"\\])*"/g, ""));
}
