import { command, group } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Param } from "../../core/tree/param.js";
import type { Child } from "../../core/tree/spec.js";
import { open, type Registry, registryOf, shortName } from "../../project/tasks/engine.js";
import type { Tasks } from "../../project/tasks/types.js";
import { type BuildValues, buildOptions } from "./options.js";
import { runBuild } from "./run-build.js";

declare module "../../project/tasks/types.js" {
  interface TaskContext {
    /** The context of the command that runs this task, if one does: for `ask`, `user`, `progress` and the rest. */
    readonly command?: Context;
  }
}

const FLAGS = ["force", "dryRun", "quiet"];

/** The options of `taskCommands`, which turns tasks into commands of a program. */
export interface TaskCommandsOptions {
  /** Options to leave out, because the program has its own of these names. Its flags then stand in for them. */
  readonly omit?: readonly (keyof BuildValues)[];
}

/** @deprecated Use `TaskCommandsOptions`. */
export type MountOptions = TaskCommandsOptions;

/** A command for each task that is defined so far, and a lazy group for each generator, to put in `commands`. */
export function taskCommands(app: Tasks, { omit = [] }: TaskCommandsOptions = {}): Record<string, Child> {
  const registry = registryOf(app);
  if (!registry) throw new TypeError("taskCommands() takes an instance of tasks()");
  const kept = Object.entries(buildOptions).filter(([key]) => !omit.includes(key as keyof BuildValues));
  return commandsOf(registry, Object.fromEntries(kept));
}

function commandsOf(registry: Registry, options: Record<string, Param>): Record<string, Child> {
  const generators = [...registry.generators.values()].map((registration) => {
    const { name, summary, aliases } = registration;
    const load = async (): Promise<Child> => {
      const inner = await open(registration);
      return group({ commands: commandsOf(inner, options), default: inner.tasks.get("default")?.name });
    };
    return [shortName(name), lazy({ summary, aliases, load })];
  });
  const tasks = [...registry.tasks.values()].map(({ name, summary }) => {
    const run = (values: Record<string, unknown>, ctx: Context): Promise<unknown> => {
      const usable = Object.entries(values).filter(
        ([key, value]) => key in options || (value === true && FLAGS.includes(key)),
      );
      const cwd = registry.fixedFolder() ?? ctx.cwd;
      return runBuild(Object.fromEntries(usable), ctx, (given) => registry.instance.build(name, { ...given, cwd }));
    };
    return [name, command({ summary, options, run, text: () => "" })];
  });
  return Object.fromEntries([...generators, ...tasks]);
}
