import { command } from "../../core/run/define.js";
import type { Awaitable } from "../../core/tree/context.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Params, Values } from "../../core/tree/param.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";

type None = Record<never, never>;

export interface ShellOptions {
  /** More filters for after `|`. One with a built-in's name replaces it. */
  readonly filters?: Readonly<Record<string, Filter>>;
  /** The file that history is kept in, or false to keep none. The default is in the user's state folder. */
  readonly history?: string | false;
}

export interface FilterSpec<A, O> {
  readonly summary?: string;
  readonly args?: A;
  readonly options?: O;
  /** Turns a command's lines into others. Returning early stops the command. */
  readonly run: (lines: AsyncIterable<string>, values: NoInfer<Values<A, O>>) => Awaitable<AsyncIterable<string>>;
}

export interface Filter extends Child {
  /** @internal */
  readonly transform: FilterSpec<Params, Params>["run"];
}

/** Gives a program a prompt when it is run in a terminal with no words, and the command `shell`. */
export function shell(options: ShellOptions = {}): Plugin {
  const open = lazy({ summary: "Open a shell, or run a script of commands", oneShot: true, load: shellCommand });
  const made: Plugin = {
    name: "shell",
    commands: { shell: open },
    start({ action, io, program }) {
      if (action !== "welcome" || !io.stdin.isTTY || !io.stdout.isTTY) return undefined;
      return import("./local.js").then((local) => local.openShell(program, io));
    },
  };
  return Object.assign(made, { shellOptions: options });
}

function shellCommand(): Child {
  return command({
    args: { script: t.path({ optional: true, help: "A file of commands; the default is stdin" }) },
    options: { keepGoing: t.flag({ short: "k", help: "Go on with a script after an error" }) },
    run: async (values, ctx) => (await import("./local.js")).runShellCommand(values, ctx),
  });
}

/** Defines a filter. Its args and options are typed, completed and explained as a command's are. */
export function filter<A extends Params = None, O extends Params = None>({ run, ...spec }: FilterSpec<A, O>): Filter {
  return Object.assign(command(spec), { transform: run as Filter["transform"] });
}
