import { command, group } from "../../core/run/define.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { Account, DaemonOptions, Token } from "../daemon/options.js";
import { isLive, labelOf, newToken, tokensOf } from "../daemon/tokens.js";
import { homeOf } from "./home.js";
import { auditedChange } from "./user-audit.js";
import { accountIn, readUsers } from "./users-file.js";

const TEN_YEARS_MS = 3650 * 86_400_000;
export const SHOWN_ONCE = "Keep this token now. Only its hash is stored, so it cannot be shown again.";

/** `daemon user token add|list|revoke`. */
export function tokenGroup(options: DaemonOptions): Child {
  const user = t.string({ help: "The user's name" });

  const add = command({
    summary: "Make a token, and show it once",
    description: "A program sends it to the web console as Authorization: Bearer, and has its user's role.",
    args: { user },
    options: {
      label: t.pattern(/^[\p{L}\p{N}_][\p{L}\p{N}_.@ -]{0,63}$/u, { placeholder: "label", help: "What it is for" }),
      expires: t.duration({ min: 1000, max: TEN_YEARS_MS, help: "How long it lasts, such as 90d; else for ever" }),
    },
    async run(values, ctx) {
      const { token, stored } = issueToken(values.user, values.label, values.expires);
      const label = labelOf(stored);
      const change = (users: Map<string, Account>): void => {
        const account = accountIn(users, values.user);
        if (tokensOf(account).some((one) => labelOf(one) === label))
          throw new CommandError(
            `${values.user} already has a token ${quote(label)}. Revoke it, or choose another label`,
            { code: "token-exists" },
          );
        users.set(values.user, { ...account, tokens: [...tokensOf(account), stored] });
      };
      await auditedChange(ctx, options, values.user, change, { event: "token-added", token: label });
      ctx.log(SHOWN_ONCE);
      return { user: values.user, label, expires: stored.expires, token };
    },
    text: ({ token }) => token,
  });

  const list = command({
    summary: "List the tokens",
    args: { user: t.string({ optional: true, help: "Only this user's" }) },
    async run(values, ctx) {
      const users = await readUsers(homeOf(ctx, options).users);
      const names = values.user === undefined ? [...users.keys()] : [values.user];
      const rows = names.flatMap((user) =>
        tokensOf(accountIn(users, user)).map((token) => {
          const { created, expires } = token;
          return { user, label: labelOf(token), created, expires, state: isLive(token) ? "valid" : "expired" };
        }),
      );
      if (!rows.length) ctx.log("There are no tokens.");
      return rows;
    },
  });

  const revoke = command({
    summary: "End a token, and whatever it is running",
    args: { user, label: t.string({ help: "The token's label, from list" }) },
    async run(values, ctx) {
      const change = (users: Map<string, Account>): void => {
        const account = accountIn(users, values.user);
        const labels = tokensOf(account).map(labelOf);
        if (!labels.includes(values.label)) {
          const suggestion = nearest(values.label, labels);
          throw new UsageError(`${values.user} has no token ${quote(values.label)}`, {
            code: "no-such-token",
            suggestion,
          });
        }
        users.set(values.user, {
          ...account,
          tokens: tokensOf(account).filter((one) => labelOf(one) !== values.label),
        });
      };
      await auditedChange(ctx, options, values.user, change, { event: "token-revoked", token: values.label });
      return values;
    },
    text: ({ user, label }) => `Revoked the token ${label} of ${user}`,
  });
  return group({
    summary: "Manage the tokens that programs log in with",
    default: "add",
    commands: { add, list, revoke },
  });
}

/** A new token, and what the users file keeps of it. */
export function issueToken(user: string, label?: string, lifetime?: number): { token: string; stored: Token } {
  const { token, hash } = newToken(user);
  const timeIn = (milliseconds: number): string =>
    new Date(Date.now() + milliseconds).toISOString().replace(/\.\d+/, "");
  return {
    token,
    stored: { label, hash, created: timeIn(0), expires: lifetime === undefined ? undefined : timeIn(lifetime) },
  };
}
