import { runOf } from "../core/plugin/run.js";
import { command } from "../core/run/define.js";
import type { Context } from "../core/tree/context.js";
import { UsageError } from "../core/tree/errors.js";
import { t } from "../core/tree/types.js";
import { buildOptions, optionsFrom } from "../plugins/task-commands/options.js";
import { runBuild } from "../plugins/task-commands/run-build.js";
import { absolute, existingFolder, findConfig, launch } from "../project/launch/engine.js";
import type { LaunchEvent, Project } from "../project/launch/options.js";
import type { Bag } from "../project/tasks/dot-path.js";
import { createPolicy, keepScopesOn, withScope } from "../project/tasks/engine.js";
import { openBosunfile } from "./bosunfile.js";
import { loadTaskModule, type Taskfile } from "./taskfile.js";

const { basename } = process.getBuiltinModule("node:path");

const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"];

export default command({
  description: "Runs tasks from the nearest bosunfile or basefile.js, or from an installed generate-* package.",
  examples: ["bosun run", "bosun run clean build", "bosun run docs.api:html --dry-run"],
  args: { tasks: t.string({ help: "Tasks, or generator.sub:task", multiple: true, optional: true }) },
  options: {
    list: t.flag({ help: "List the tasks", short: "l" }),
    file: t.path({ help: "Use this file, without a search", short: "f" }),
    cwd: t.path({ help: "Search from this folder, and work in it" }),
    require: t.string({ help: "Load a module first", multiple: true, placeholder: "module" }),
    ...buildOptions,
  },
  async run(values, ctx) {
    const project = await enterProject(values, ctx);
    if (!project) return undefined;
    const { tasks, list, set } = values;
    // Files and generators may write as they are invoked, which a listing or a dry run must hold back too.
    const options = { dryRun: list || values.dryRun };
    const scope = { cwd: project.cwd, policy: createPolicy(options), options, depth: 0 };
    keepScopesOn();
    const taskfile = await withScope(scope, () => openTaskfile(project, optionsFrom(set), ctx));
    const nothingFound = `there is no bosunfile or basefile.js in ${project.cwd}, or above it`;
    if (!project.configPath && (list || !tasks.length)) throw new UsageError(nothingFound, { code: "no-taskfile" });
    if (list) {
      const listings = await withScope(scope, () => taskfile.list());
      if (!listings.length) ctx.log(`${project.configPath} defines no tasks`);
      return listings;
    }
    const report = await runBuild(values, ctx, (given) =>
      taskfile.build(tasks.length ? tasks : ["default"], given),
    ).catch((error) => {
      if (project.configPath || !(error instanceof UsageError && error.code.startsWith("unknown-"))) throw error;
      throw new UsageError(`${error.message}; ${nothingFound}`, { code: error.code });
    });
    return runOf(ctx).json ? report : undefined;
  },
});

/** Finds the project and moves into it. Undefined when its own bosun has run in place of this one. */
async function enterProject(
  { file, cwd, require: preload }: { file: string | undefined; cwd: string | undefined; require: string[] },
  ctx: Context,
): Promise<Project | undefined> {
  const warned = new Set<string>();
  const warn = (message: string): void => {
    if (!warned.has(message)) ctx.log.warn(message);
    warned.add(message);
  };
  const onEvent = (event: LaunchEvent): void => {
    if (event.type === "handover") runOf(ctx).ownProcess?.releaseSignals();
    if (event.type === "untrusted") warn(event.message);
  };
  const location = { name: ["bosunfile", "basefile"], extensions: EXTENSIONS, findUp: true };
  let entered: Project | undefined;
  const configPath =
    file ?? (await findConfig(location, { cwd: existingFolder(absolute(cwd ?? "", {})), onEvent, warn }));
  await launch({ name: "bosun", extensions: EXTENSIONS, configPath, cwd, preload, onEvent, warn }, (project) => {
    process.chdir(project.cwd);
    entered = project;
  });
  return entered;
}

async function openTaskfile({ configPath, cwd }: Project, options: Bag, ctx: Context): Promise<Taskfile> {
  const module = configPath ? await loadTaskModule(configPath) : undefined;
  if (!module || !/^basefile\./i.test(basename(module.file))) return openBosunfile(module, cwd, options);
  return (await import("./basefile.js")).openBasefile(module, options, ctx.log);
}
