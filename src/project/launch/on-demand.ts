// Each function loads its implementation when it is called, so that a program which only lists config() pays for none.
import type { ConfigData, LaunchOptions, LoadOptions, Location, Project, ProjectOptions } from "./options.js";

/**
 * Starts a command in its project: finds it, loads its preloads and calls `run` with the words that are not node's.
 * If the project has its own copy of the command, or node needs other flags, a child process runs instead, `run` is
 * not called here, and the child's status becomes `process.exitCode`.
 */
export async function launch(
  options: LaunchOptions,
  run: (project: Project, argv: readonly string[]) => unknown,
): Promise<void> {
  return (await import("./engine.js")).launch(options, run);
}

/** Finds a project as `launch` does, but starts nothing and leaves the process alone. */
export async function findProject(options: ProjectOptions): Promise<Project> {
  return (await import("./engine.js")).findProject(options);
}

/** The path of the first file that a location names, if there is one. */
export async function findConfig(location: string | Location, options: LoadOptions = {}): Promise<string | undefined> {
  return (await import("./engine.js")).findConfig(location, options);
}

/** A config file's keys and values, merged over those of the files that it extends. */
export async function loadConfig(path: string, options: LoadOptions = {}): Promise<ConfigData> {
  return (await import("./engine.js")).loadConfig(path, options);
}

/** One file as it is: an ES module's namespace, CommonJS's `module.exports`, or a data file's value. */
export async function loadFile(path: string, options: LoadOptions = {}): Promise<unknown> {
  return (await import("./engine.js")).loadFile(path, options);
}
