import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { command, group } from "../../core/run/define.js";
import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { Context } from "../../core/tree/context.js";
import { UsageError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { decodeText } from "../../support/text/decode.js";
import { quote } from "../../support/text/sanitise.js";
import { checkAccount, checkStoredKeys, defaultRole } from "../daemon/accounts.js";
import type { DaemonOptions } from "../daemon/options.js";
import { hash } from "../daemon/passwords.js";
import { parsePublicKeys } from "../daemon/public-keys.js";
import { homeOf } from "./home.js";
import { issueToken, SHOWN_ONCE, tokenGroup } from "./token-commands.js";
import { auditedChange } from "./user-audit.js";
import { accountIn, readUsers } from "./users-file.js";

const LONGEST_PASSWORD = 1024;

/** `daemon user add|remove|list|token`. The daemon keeps reading the file, so a change needs no restart. */
export function userGroup(options: DaemonOptions): Child {
  const roles = options.roles ?? DEFAULT_ROLES;
  const fileOf = (ctx: Context): string => homeOf(ctx, options).users;
  const name = t.custom(
    { name: "name", parse: parseName },
    {
      placeholder: "name",
      help: "The name to log in with",
    },
  );

  const add = command({
    summary: "Add a user",
    description: "The password is asked for at a terminal, and is otherwise the first line of stdin.",
    args: { name },
    options: {
      role: t.choice(roles, { default: defaultRole(roles), help: "The role after login" }),
      enableRole: t.choice(roles, { help: "The role after enable" }),
      key: t.string({ multiple: true, placeholder: "key", help: "An SSH public key, or a file of them" }),
      password: t.flag({ default: true, help: "Set a password; --no-password allows only keys and tokens" }),
      token: t.flag({ help: "Make a token too, and show it once" }),
      replace: t.flag({ help: "Replace the user if there is one" }),
    },
    async run(values, ctx) {
      const refuseTaken = (users: ReadonlyMap<string, unknown>): void => {
        if (values.replace || !users.has(values.name)) return;
        throw new UsageError(`there is already a user ${quote(values.name)}. To change it, pass --replace`, {
          code: "user-exists",
        });
      };
      refuseTaken(await readUsers(fileOf(ctx)));
      const keys = (await Promise.all(values.key.map((key) => readKeys(key, ctx.cwd)))).flat();
      if (!values.password && !keys.length && !values.token)
        throw new UsageError("a user needs a password or a key, or --token");
      const password = values.password ? await hash(await readPassword(ctx)) : undefined;
      const { role, enableRole } = values;
      const issued = values.token ? issueToken(values.name) : undefined;
      await auditedChange(ctx, options, values.name, (users) => {
        refuseTaken(users);
        users.set(values.name, { role, enableRole, password, keys, ...(issued && { tokens: [issued.stored] }) });
      });
      if (issued) ctx.log(SHOWN_ONCE);
      return { name: values.name, role, ...(issued && { token: issued.token }) };
    },
    text: (user) => user.token ?? `Added user ${user.name} with the role ${user.role}`,
  });

  const remove = command({
    summary: "Remove a user",
    args: { name: t.string({ help: "The user's name" }) },
    async run(values, ctx) {
      await auditedChange(ctx, options, values.name, (users) => {
        accountIn(users, values.name);
        users.delete(values.name);
      });
      return values;
    },
    text: (user) => `Removed user ${user.name}`,
  });

  const list = command({
    summary: "List the users",
    async run(_, ctx) {
      const users = [...(await readUsers(fileOf(ctx)))];
      if (!users.length) ctx.log("There are no users.");
      for (const [name, account] of users) {
        try {
          checkAccount(name, account, roles);
          checkStoredKeys(name, account);
        } catch (error) {
          ctx.log.warn(`${name} cannot log in: ${(error as Error).message}`);
        }
      }
      return users.map(([name, { role = defaultRole(roles), enableRole, password, keys }]) => {
        return { name, role, enableRole, password: password !== undefined, keys: keys?.length ?? 0 };
      });
    },
  });
  return group({ summary: "Manage who may log in", commands: { add, remove, list, token: tokenGroup(options) } });
}

async function readKeys(given: string, cwd: string): Promise<string[]> {
  try {
    const text = /\sAAAA/.test(given) ? given : decodeText(await readFile(resolve(cwd, given)));
    const keys = parsePublicKeys(text);
    if (!keys.length) throw new Error(`${quote(given)} holds no key`);
    return keys.map((key) => key.line);
  } catch (error) {
    throw new UsageError(`key: ${(error as Error).message}`, { code: "invalid-value" });
  }
}

async function readPassword(ctx: Context): Promise<string> {
  const password = ctx.stdin.isTTY ? await ctx.ask.password("Password:") : await firstLine(ctx);
  if (!password)
    throw new UsageError("the password is empty. Give it on stdin, or pass --no-password with a key", {
      code: "bad-password",
    });
  if (Buffer.byteLength(password) > LONGEST_PASSWORD)
    throw new UsageError(`a password has at most ${LONGEST_PASSWORD} bytes`, { code: "bad-password" });
  if (ctx.stdin.isTTY && password !== (await ctx.ask.password("Password again:"))) {
    throw new UsageError("the passwords differ", { code: "bad-password" });
  }
  return password;
}

async function firstLine({ stdin }: Context): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of stdin) {
    bytes = Buffer.concat([bytes, Buffer.from(chunk)]);
    if (bytes.includes("\n") || bytes.length > 4 * LONGEST_PASSWORD) break;
  }
  return decodeText(bytes).split(/[\r\n]/)[0] as string;
}

function parseName(word: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_.@-]{0,63}$/u.test(word)) return word;
  throw new Error('use up to 64 letters, digits and "_", with ".", "@" or "-" after the first');
}
