import type { Program } from "../../core/tree/spec.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type Config, callingFolder, type Meta } from "./config.js";
import { type Entry, rootOf, runCommand, versionOf } from "./folder.js";
import { after } from "./modules.js";
import { compactUsageOf, listingOf, usageOf } from "./usage.js";

/** How a call answers when its words name no command. */
interface Manner {
  readonly help: Config["help"];
  readonly usage: typeof usageOf;
  /** Takes a usage that was asked for. */
  print(text: string): void;
  /** Takes the function that `.version` exports. */
  version(get: () => unknown): unknown;
}

/**
 * Runs the command that the words name, loading only its module, and returns its result. A folder prints its usage.
 * The calls that the original does not take return a promise: those with `words`, a URL as the root, or no routes.
 */
function cliche(config: Config, words: readonly string[]): Promise<unknown>;
function cliche(config: Config & ({ root: URL } | { root: string; routes?: undefined })): Promise<unknown>;
function cliche(config: Config | readonly string[]): unknown;
function cliche(given: Config | readonly string[], words?: readonly string[]): unknown {
  const caller = callingFolder(cliche);
  const config = (Array.isArray(given) ? { routes: given } : given) as Config;
  const { name, root, routes, help, args = process.argv.slice(2) } = config;
  if (words || root instanceof URL || (root && !routes)) return runOwnForm(config, caller, words ?? args);
  const top = rootOf({ ...config, name: name || process.argv[1] }, caller);
  return run(top, args, { help, usage: usageOf, print: console.error, version: (get) => get() });
}

/** The native form of the program, for a shell, a daemon and completion. Its commands still load when reached. */
cliche.toProgram = async (config: Config & ProgramSettings): Promise<Program> => {
  const root = rootOf(config, callingFolder(cliche.toProgram));
  return (await import("./native.js")).toProgram(root, config);
};

async function runOwnForm(config: Config, caller: string | undefined, words: readonly string[]): Promise<unknown> {
  const version = async (get: () => unknown): Promise<void> => printVersion(await get());
  return run(rootOf(config, caller), words, { help: config.help, usage: compactUsageOf, print: console.log, version });
}

function run(root: Entry, words: readonly string[], manner: Manner): unknown {
  return after(words[0] === "--version" ? versionOf(root) : undefined, (version) => {
    if (version === undefined) return follow(root, words, manner);
    return typeof version === "function" ? manner.version(version as () => unknown) : printVersion(version);
  });
}

function follow(folder: Entry, [word, ...rest]: readonly string[], manner: Manner): unknown {
  const child = folder.children().get(word as string);
  if (child) return child.children().size ? follow(child, rest, manner) : runCommand(child, rest);
  return after(listingOf(folder), ([self, ...commands]) => {
    if (manner.help) return manner.help(self, commands);
    const usage = manner.usage(self, commands);
    return word === undefined || word === "--help" || word === "-h" ? manner.print(usage) : refuse(folder, word, usage);
  });
}

function refuse(folder: Entry, word: string, usage: string): void {
  const near = nearest(word, [...folder.children().keys()]);
  console.error(`${folder.name}: unknown command ${quote(word)}${near ? `. Did you mean "${near}"?` : ""}\n\n${usage}`);
  process.exitCode = 2;
}

function printVersion(text: unknown): void {
  if (text !== undefined) console.log(`version ${text}`);
}

export type { Config, Meta };
export { cliche as default };
