import { command } from "../../core/run/define.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Filter, Plugin } from "../../core/tree/plugin.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";

/** The options of `shell()`, for the prompt in a local terminal. */
export interface ShellOptions {
  /** More filters for after `|`. One with a built-in's name replaces it. */
  readonly filters?: Readonly<Record<string, Filter>>;
  /** The file that history is kept in, or false to keep none. The default is in the user's state folder. */
  readonly history?: string | false;
}

/** Gives a program a prompt when it is run in a terminal with no words, and the command `shell`. */
export function shell(options: ShellOptions = {}): Plugin {
  const open = lazy({
    summary: "Open a shell, or run a script of commands",
    oneShot: true,
    load: () => shellCommand(options),
  });
  return {
    name: "shell",
    commands: { shell: open },
    filters: options.filters,
    start({ action, io, program, ownProcess }) {
      if (action !== "welcome" || !io.stdin.isTTY || !io.stdout.isTTY) return undefined;
      return import("./local.js").then((local) => local.openShell(program, io, options.history, ownProcess));
    },
  };
}

function shellCommand({ history }: ShellOptions): Child {
  return command({
    args: { script: t.path({ optional: true, help: "A file of commands; the default is stdin" }) },
    options: { keepGoing: t.flag({ short: "k", help: "Go on with a script after an error" }) },
    run: async (values, ctx) => (await import("./local.js")).runShellCommand(values, ctx, history),
  });
}
