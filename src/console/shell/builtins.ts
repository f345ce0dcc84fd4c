import { command, group } from "../../core/run/define.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { wrap } from "../../support/text/wrap.js";
import { overview } from "./assist.js";
import { moveTo } from "./contexts.js";
import { sessionOf } from "./session.js";

const KEYS = `Type ? at any point to see what may follow, and TAB to complete a word. Any unique start of a word will do.
"help <command>" describes a command. After a command, "| ?" lists the filters, and "&" makes it a job.`;

/** The commands under `terminal`. A daemon adds to them. */
export const TERMINAL_COMMANDS: Readonly<Record<string, Child>> = {
  length: command({
    summary: "Set the length of a page",
    args: { rows: t.int({ min: 0, max: 2048, help: "Rows on a page; 0 turns paging off" }) },
    run: ({ rows }, ctx) => sessionOf(ctx).setTerminal({ length: rows }),
  }),
  width: command({
    summary: "Set the width of the screen",
    args: { columns: t.int({ min: 0, max: 2048, help: "Columns; 0 is the widest" }) },
    run: ({ columns }, ctx) => sessionOf(ctx).setTerminal({ width: columns }),
  }),
};

/** The commands that every session has. They give way to a program's own. */
export const BUILTINS: Readonly<Record<string, Child>> = {
  help: command({
    summary: "Show help",
    async run(_, ctx) {
      const session = sessionOf(ctx);
      return `${await overview(session)}\n${wrap(KEYS, session.columns).join("\n")}`;
    },
  }),
  history: command({
    summary: "Show earlier lines",
    run: (_, ctx) =>
      sessionOf(ctx)
        .history.lines.map((line, index) => `${String(index + 1).padStart(5)}  ${line}`)
        .join("\n"),
  }),
  jobs: lazy({ summary: "Show and control background jobs", load: () => import("./jobs/commands.js") }),
  terminal: group({ summary: "Set up this terminal", commands: TERMINAL_COMMANDS }),
  end: command({
    summary: "Leave every context",
    run: (_, ctx) => moveTo(sessionOf(ctx), [], ctx.ask),
  }),
  exit: command({
    summary: "Leave this context, or at the top the session",
    aliases: ["quit"],
    run(_, ctx) {
      const session = sessionOf(ctx);
      session.closing ||= !session.levels.length;
      return moveTo(session, session.levels.slice(0, -1), ctx.ask);
    },
  }),
  "..": command({
    summary: "Leave this context",
    hidden: true,
    run(_, ctx) {
      const session = sessionOf(ctx);
      return moveTo(session, session.levels.slice(0, -1), ctx.ask);
    },
  }),
};
