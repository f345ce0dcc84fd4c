import type { Context } from "../../../core/tree/context.js";
import type { Param } from "../../../core/tree/param.js";
import { t } from "../../../core/tree/types.js";
import { ownerName } from "../../../support/process/owner.js";
import type { Proposal } from "../commits/proposal.js";

const YEAR = 365 * 864e5;

export const COMMENT = { max: 500, placeholder: "text", help: "Why, for the history" } as const;

/** How long a timer runs. With `unit`, a bare number is so many of those. */
export function timerLength<const S extends { help: string; default?: number }>(
  settings: S,
  unit = "",
): Param<number, S> {
  const { type } = t.duration();
  const parse = (word: string): number => {
    const length = type.parse(/^\d+$/.test(word) ? word + unit : word) as number;
    if (length > 0 && length <= YEAR) return length;
    throw new RangeError("must be more than 0 and at most 365d");
  };
  return { type: { ...type, parse }, settings };
}

/** Who is committing. Outside a daemon that is whoever runs the process. */
export function authorOf({ user, env, session }: Context): Pick<Proposal, "user" | "session"> {
  return { user: user?.name ?? (env.SUDO_USER || env.USER || env.USERNAME || ownerName()), session };
}
