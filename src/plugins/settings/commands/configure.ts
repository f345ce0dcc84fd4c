import { command, group } from "../../../core/run/define.js";
import type { Context } from "../../../core/tree/context.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import { lazy } from "../../../core/tree/lazy.js";
import type { Session } from "../../../core/tree/session.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import type { Ask } from "../../../support/terminal/questions.js";
import { Candidate } from "../commits/candidate.js";
import { valuesAgo } from "../commits/edits.js";
import type { Proposal } from "../commits/proposal.js";
import { differences, EMPTY, type State } from "../commits/state.js";
import type { Coordinator } from "../live/coordinator.js";
import { deleteVerb, LOAD, loadEdit, type Perform, setVerb } from "./changing.js";
import { comparing, type Outcome, outcomeLines, outcomeOf } from "./diffs.js";
import { asLines, entryNames, type Row, rowsOf } from "./rows.js";
import { authorOf, COMMENT, timerLength } from "./shared.js";
import { commandsFor, type Verb } from "./tree.js";

// Automation for routers looks for these words.
const MODIFIED = "Cannot exit: configuration modified";

/** The context `configure`, whose changes gather in a candidate of the session's own. */
export function configureGroup(coordinator: Coordinator): Child {
  const { root, live } = coordinator;
  const candidates = new Map<Session, Candidate>();
  const known = (): State => coordinator.replica?.store.state ?? EMPTY;

  const candidateOf = ({ session }: Context): Candidate => {
    if (!session)
      throw new UsageError('"configure" needs a shell. For one change, use "settings set"', { code: "no-session" });
    return session.state("bosun.settings.candidate", () => {
      const candidate = new Candidate();
      candidates.set(session, candidate);
      session.defer(() => {
        candidates.delete(session);
        if (candidate.isModified(known())) session.notify("warning: changes to the settings were not committed");
      });
      return candidate;
    });
  };
  const perform: Perform = async (edit, _, ctx) => candidateOf(ctx).edit(await coordinator.state(ctx), edit);
  // Completion knows the user and not the session.
  const namesAt: Verb["namesAt"] = (path, { user }) => {
    const own = [...candidates].filter(([session]) => session.user?.name === user?.name);
    const views = own.length ? own.map(([, candidate]) => candidate.view(known())) : [known().values];
    return new Set(views.flatMap((view) => entryNames(view).get(path) ?? []));
  };
  const mayLeave = async (session: Session, ask: Ask): Promise<boolean> => {
    const candidate = candidates.get(session);
    if (candidate?.isModified(known()) && !(await agreesToDiscard(ask))) return false;
    candidate?.discard();
    return true;
  };

  const show: Verb["whole"] = async (path, _, ctx) => {
    const state = await coordinator.state(ctx);
    return rowsOf(coordinator, live.prepare(candidateOf(ctx).view(state)), state, path, true);
  };
  const text = (rows: unknown): string[] => asLines(root, rows as Row[]);
  const showing: Verb = { leaf: () => ({ run: show }), whole: show, takesSections: true, text, namesAt };
  const editing = (verb: typeof setVerb) => (): Child =>
    group({ mode: false, commands: commandsFor(root, { ...verb(coordinator, perform), namesAt }) });

  return group({
    mode: { heading: "[edit]", mark: "#", mayLeave },
    commands: {
      set: lazy({ summary: "Change a setting in the candidate", load: editing(setVerb) }),
      delete: lazy({ summary: "Return to the starting value, or remove an entry", load: editing(deleteVerb) }),
      show: lazy({
        summary: "Show the candidate, as the lines that load reads",
        load: () => group({ commands: commandsFor(root, showing), run: (given, ctx) => show("", given, ctx), text }),
      }),
      compare: command({
        summary: "Show what a commit would change",
        args: { back: t.int({ min: 0, default: 0, help: "Compare with the settings this many commits ago" }) },
        ...comparing(coordinator, (state, ctx) => candidateOf(ctx).view(state)),
      }),
      commit: commitGroup(coordinator, candidateOf),
      discard: command({ summary: "Drop the changes in the candidate", run: (_, ctx) => candidateOf(ctx).discard() }),
      load: command({
        summary: "Replace the candidate with the settings in a file",
        ...LOAD,
        run: async (given, ctx) =>
          candidateOf(ctx) && perform(await loadEdit(coordinator, given.file, given.merge, ctx), given, ctx),
      }),
      rollback: command({
        summary: "Replace the candidate with earlier settings",
        args: { back: t.int({ min: 0, default: 0, help: "How many commits ago" }) },
        async run({ back }, ctx) {
          const state = await coordinator.state(ctx);
          const changes = differences(state.values, valuesAgo(state, back));
          candidateOf(ctx).discard();
          candidateOf(ctx).edit(state, () => changes);
        },
      }),
      // A router keeps a commit only until it restarts, so automation saves after each.
      save: command({ hidden: true, run: () => "Done. Every commit is saved as it is made" }),
      exit: command({
        summary: "Leave, after a question if there are changes",
        aliases: ["quit"],
        args: { how: t.choice(["discard"], { optional: true, help: "Drop the changes without being asked" }) },
        async run({ how }, ctx) {
          const candidate = candidateOf(ctx);
          if (how) candidate.discard();
          if (await mayLeave(ctx.session as Session, ctx.ask)) ctx.session?.leaveContext();
        },
      }),
    },
  });
}

function commitGroup(coordinator: Coordinator, candidateOf: (ctx: Context) => Candidate): Child {
  const commit = async (more: Partial<Proposal>, ctx: Context): Promise<Outcome> => {
    const candidate = candidateOf(ctx);
    const changes = (state: State) => candidate.merge(state);
    const receipt = await coordinator.commit({ ...authorOf(ctx), changes, mayConfirm: true, ...more }, ctx);
    if (!more.isCheckOnly) candidate.discard();
    return outcomeOf(coordinator.root, receipt);
  };
  const text = (outcome: Outcome): string[] => [
    ...(outcome.changes.length ? ["Commit complete"] : []),
    ...outcomeLines(outcome),
  ];
  const commented = { summary: "Commit, and say why", args: { comment: t.string(COMMENT) }, text };
  const within = {
    minutes: timerLength({ default: 600_000, help: "How long to wait: minutes, or a time such as 30s" }, "m"),
  };
  const commitConfirmed = (
    { minutes, comment }: { minutes: number; comment?: string },
    ctx: Context,
  ): Promise<Outcome> => commit({ comment, timer: { kind: "unconfirmed", length: minutes } }, ctx);

  return group({
    summary: "Put the candidate into effect, or confirm the last commit",
    run: (_, ctx) => commit({}, ctx),
    text,
    commands: {
      check: command({
        summary: "Check the candidate, and change nothing",
        run: async (_, ctx) => (await commit({ isCheckOnly: true }, ctx)).changes,
        text: () => "The check passed",
      }),
      comment: command({ ...commented, run: ({ comment }, ctx) => commit({ comment }, ctx) }),
      confirmed: group({
        summary: "Commit, and roll back unless another commit follows in time",
        args: within,
        run: commitConfirmed,
        text,
        commands: { comment: command({ ...commented, inherits: { args: within }, run: commitConfirmed }) },
      }),
    },
  });
}

/** The answer is free text, since automation replies to this line with `exit discard`. */
async function agreesToDiscard(ask: Ask): Promise<boolean> {
  const answer = await ask.text(`${MODIFIED}. Discard the changes? [y/N]`).catch((error) => {
    if (error?.code !== "no-terminal") throw error;
    throw new CommandError(`${MODIFIED}. Use "commit" or "exit discard"`, { code: "modified" });
  });
  return /^(y|yes|(exit\s+)?discard)$/i.test(answer.trim());
}
