import type { Context } from "../../../core/tree/context.js";
import { valuesAgo } from "../commits/edits.js";
import {
  type Change,
  changesValue,
  differences,
  effectiveCommits,
  type State,
  type Stored,
  type StoredValues,
  shortTime,
} from "../commits/state.js";
import { lastUnconfirmed } from "../commits/timers.js";
import type { Coordinator } from "../live/coordinator.js";
import type { Receipt } from "../live/replica.js";
import { masked } from "../schema/masking.js";
import { locate, type Section } from "../schema/model.js";
import { storedDefault } from "../schema/stored.js";
import { asTyped } from "./lines.js";

const MOST_IN_HISTORY = 3;

/** A change as an operator may see it. A side that is not set is undefined. */
export interface Difference {
  readonly setting: string;
  readonly from: Stored | undefined;
  readonly to: Stored | undefined;
}

/** The result of a commit. */
export interface Outcome {
  readonly revision: number;
  readonly changes: readonly Difference[];
  /** When this change ends by itself. */
  readonly until: string | undefined;
  /** Present if it made the unconfirmed commits last. */
  readonly confirmed: boolean | undefined;
  /** Present while some commit waits to be confirmed. */
  readonly unconfirmed: { readonly user: string; readonly until: string } | undefined;
}

export interface PastCommit {
  /** How many commits have followed it: the N of `rollback N`. */
  readonly back: number;
  readonly time: string;
  readonly user: string;
  readonly comment: string | undefined;
  readonly changes: readonly Difference[];
}

/** The handler of `compare N`: from the values N commits ago to those that `target` gives. */
export function comparing(
  coordinator: Coordinator,
  target: (state: State, ctx: Context) => StoredValues,
): {
  run(given: { back: number }, ctx: Context): Promise<Difference[]>;
  text(changes: readonly Difference[]): string | string[];
} {
  return {
    async run({ back }, ctx) {
      const state = await coordinator.state(ctx);
      return differencesOf(coordinator.root, differences(valuesAgo(state, back), target(state, ctx)));
    },
    text: (changes) => (changes.length ? diffLines(coordinator, changes) : "No differences"),
  };
}

function differencesOf(root: Section, changes: readonly Change[]): Difference[] {
  return changes.filter(changesValue).map(({ path, from, to }) => {
    const [old, next] = [from, to].map((value) => (value === undefined ? value : masked(root, path, value)));
    return { setting: path, from: old, to: next };
  });
}

/** Two lines for each change. A side that is not set shows the starting value, unless its whole entry is missing. */
export function diffLines({ root, live }: Coordinator, changes: readonly Difference[]): string[] {
  const paths = new Set(changes.map(({ setting }) => setting));
  return changes.flatMap(({ setting, from, to }) => {
    const { part, entries, rest } = locate(root, setting.split(" "));
    const line = (sign: string, value: Stored | undefined): string[] => {
      if (value !== undefined) return [`${sign} ${setting} ${asTyped(root, setting, value)}`.trimEnd()];
      if (part.kind !== "leaf" || rest.length || entries.some((entry) => paths.has(entry))) return [];
      const start = live.envValues.get(part) ?? storedDefault(part);
      const source = live.envValues.has(part) ? "env" : "default";
      return start === undefined ? [] : [`${line(sign, masked(root, setting, start))} (${source})`];
    };
    return [...line("-", from), ...line("+", to)];
  });
}

export function outcomeOf(root: Section, { commit, state }: Receipt, isTemporary = false): Outcome {
  const pending = lastUnconfirmed(state.timers);
  return {
    revision: state.revision,
    changes: differencesOf(root, commit?.changes ?? []),
    until: isTemporary && commit ? state.timers.at(-1)?.ends : undefined,
    confirmed: commit?.confirms,
    unconfirmed: pending && { user: pending.user, until: pending.ends },
  };
}

/** What is left to say after the changes. */
export function outcomeLines({ changes, until, confirmed, unconfirmed }: Outcome): string[] {
  const lines = [
    confirmed && "Confirmed",
    until && `It ends at ${shortTime(until)}`,
    !changes.length && !confirmed && !until && "Nothing has changed",
    unconfirmed &&
      `The commit by ${unconfirmed.user} is rolled back at ${shortTime(unconfirmed.until)} unless confirmed`,
  ];
  return lines.filter((line) => typeof line === "string");
}

export function historyOf(root: Section, { history }: State): PastCommit[] {
  return effectiveCommits(history)
    .reverse()
    .map(({ time, user, comment, reason, changes }, back) => {
      return {
        back,
        time,
        user,
        comment: reason ? `rolled back: ${reason}` : comment,
        changes: differencesOf(root, changes),
      };
    });
}

export function historyTable(root: Section, commits: readonly PastCommit[]): readonly (string | readonly object[])[] {
  const hasComments = commits.some(({ comment }) => comment);
  const rows = commits.map(({ back, time, user, comment = "", changes }) => {
    const told = changes
      .slice(0, MOST_IN_HISTORY)
      .map(({ setting, to }) =>
        to === undefined ? `delete ${setting}` : `set ${setting} ${asTyped(root, setting, to)}`.trimEnd(),
      );
    if (changes.length > told.length) told.push(`${changes.length - told.length} more`);
    return { back, time: shortTime(time), user, changes: told.join("; "), ...(hasComments && { comment }) };
  });
  return [rows.length ? rows : "Nothing has been committed"];
}
