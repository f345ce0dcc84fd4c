import { command, group } from "../../../core/run/define.js";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { lazy } from "../../../core/tree/lazy.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { deleteChanges, valuesAgo } from "../commits/edits.js";
import type { Proposal } from "../commits/proposal.js";
import { differences, type State } from "../commits/state.js";
import { lastUnconfirmed } from "../commits/timers.js";
import type { Coordinator } from "../live/coordinator.js";
import { partAt } from "../schema/model.js";
import { deleteVerb, LOAD, loadEdit, type Perform, setVerb } from "./changing.js";
import { comparing, diffLines, historyOf, historyTable, type Outcome, outcomeLines, outcomeOf } from "./diffs.js";
import { asLines, asTable, entryNames, type Row, rowsOf } from "./rows.js";
import { authorOf, COMMENT, timerLength } from "./shared.js";
import { commandsFor, type Given, type Verb } from "./tree.js";

const READS = { mcp: { readOnly: true } };
const WHY = { comment: t.string(COMMENT) };
const TIMED = { for: timerLength({ help: "Undo the change after this long" }), ...WHY };

/** The group `settings`, whose every change is a commit of its own. `role` is needed for those. */
export function settingsGroup(coordinator: Coordinator, role: string): Child {
  const { root } = coordinator;
  const commit = async (
    changes: Proposal["changes"],
    given: Given,
    ctx: Context,
    mayConfirm = false,
  ): Promise<Outcome> => {
    const timer = given.for === undefined ? undefined : ({ kind: "temporary", length: given.for as number } as const);
    const proposal = { ...authorOf(ctx), comment: given.comment as string | undefined, changes, timer, mayConfirm };
    return outcomeOf(root, await coordinator.commit(proposal, ctx), timer !== undefined);
  };
  const perform: Perform = (edit, given, ctx) => commit(({ values }) => edit(values), given, ctx);
  const text = (outcome: unknown): string[] => [
    ...diffLines(coordinator, (outcome as Outcome).changes),
    ...outcomeLines(outcome as Outcome),
  ];
  const namesAt: Verb["namesAt"] = (path) => entryNames(coordinator.live.snapshot.stored).get(path) ?? [];

  const set = (): Child => {
    const commands = commandsFor(root, { ...setVerb(coordinator, perform), text, namesAt, tool: "settings_set" });
    return group({ options: TIMED, mode: false, commands });
  };
  const reset = (): Child =>
    group({
      options: { ...TIMED, yes: t.flag({ help: "Reset every setting without being asked" }) },
      commands: commandsFor(root, { ...deleteVerb(coordinator, perform), text, namesAt, tool: "settings_reset" }),
      async run(given, ctx) {
        if (!given.yes && !(await ctx.ask.confirm("Reset every setting?", { option: "yes" }))) return undefined;
        return commit(({ values }) => deleteChanges(root, values, ""), given, ctx);
      },
      text,
    });

  return group({
    commands: {
      show: lazy({ summary: "Show each value, and where it came from", load: () => showCommand(coordinator, namesAt) }),
      set: lazy({ summary: "Change one setting", role, load: set }),
      reset: lazy({ summary: "Return to the starting value, or remove an entry", role, load: reset }),
      history: command({
        summary: "Show the last commits",
        ...READS,
        run: async (_, ctx) => historyOf(root, await coordinator.state(ctx)),
        text: (commits) => historyTable(root, commits),
      }),
      compare: command({
        summary: "Show what the last commits changed",
        ...READS,
        args: { back: t.int({ min: 0, default: 1, help: "How many commits" }) },
        ...comparing(coordinator, ({ values }) => values),
      }),
      rollback: command({
        summary: "Undo the last commits, in a new one",
        role,
        mcp: true,
        args: { back: t.int({ min: 1, default: 1, help: "How many commits" }) },
        options: TIMED,
        run({ back, comment = `rollback ${back}`, ...given }, ctx) {
          return commit((state) => differences(state.values, valuesAgo(state, back)), { ...given, comment }, ctx);
        },
        text,
      }),
      load: command({
        summary: "Replace the settings with those in a file",
        role,
        args: LOAD.args,
        options: { ...LOAD.options, ...TIMED },
        run: async (given, ctx) => perform(await loadEdit(coordinator, given.file, given.merge, ctx), given, ctx),
        text,
      }),
      confirm: command({
        summary: 'Keep what "commit confirmed" changed',
        role,
        run: (_, ctx) => commit(nothingIfPending, {}, ctx, true),
        text,
      }),
      prune: command({
        summary: "Remove the stored values that this release does not know",
        role,
        options: WHY,
        run: (given, ctx) =>
          perform(
            (values) => [...values].flatMap(([path, from]) => (partAt(root, path) ? [] : { path, from })),
            given,
            ctx,
          ),
        text,
      }),
    },
  });
}

function showCommand(coordinator: Coordinator, namesAt: Verb["namesAt"]): Child {
  const { root, live } = coordinator;
  const whole: Verb["whole"] = async (path, given, ctx) => {
    const replica = await coordinator.read(ctx);
    const { store, trouble, follower } = replica;
    const isOneShot = !ctx.user && !ctx.session;
    // An operator needs to see what a service runs with. A backup or a script must not take that for what is stored.
    const state = given.export || isOneShot ? replica.knownState() : store.state;
    if (trouble && !isOneShot) ctx.log.warn(trouble);
    if (follower.behind)
      ctx.log.warn(`the store has newer values, which are not in effect here: ${follower.behind.reason}`);
    return rowsOf(coordinator, live.snapshot, state, path);
  };
  const text = (rows: unknown, given: Given) => (given.export ? asLines : asTable)(root, rows as Row[]);
  return group({
    ...READS,
    options: { export: t.flag({ help: "Print the lines that load reads" }) },
    commands: commandsFor(root, { leaf: () => ({ run: whole }), whole, takesSections: true, text, namesAt }),
    run: (given, ctx) => whole("", given, ctx),
    text,
  });
}

/** A script that confirms too late must not think that it has kept its change. */
function nothingIfPending({ timers }: State): [] {
  if (lastUnconfirmed(timers)) return [];
  throw new CommandError("no commit is waiting to be confirmed", { code: "not-pending" });
}
