import type { Program } from "../../core/tree/spec.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type CommandSpec, type Config, match, type Settings } from "./match.js";

/** What `subcommand()` returns. Call it with the words of the command line. */
export interface Matcher {
  /** Routes the words, and returns whether they matched. A command is called on the next tick. */
  (words: readonly string[]): boolean;
  /** The native form of this program, for a shell, a daemon and completion. */
  toProgram(settings?: ProgramSettings): Promise<Program>;
}

/** Makes the matcher of a list of commands, or of a whole configuration. */
function subcommand(given: Config | readonly CommandSpec[], settings: Settings = {}): Matcher {
  if (typeof given !== "object" || !given)
    throw new TypeError("subcommand() needs a list of commands or a configuration");
  const config = Array.isArray(given) ? { commands: given } : (given as Config);
  const matcher = (words: readonly string[]): boolean =>
    match(config, settings, words, (call, deferred) => (deferred ? process.nextTick(call) : call()));
  const toProgram: Matcher["toProgram"] = async (own = {}) =>
    (await import("./native.js")).toProgram(config, settings, own);
  return Object.assign(matcher, { toProgram });
}

export type { CommandSpec, Config, Settings } from "./match.js";
export type { OptionList, OptionSpec } from "./option-list.js";
export { subcommand as default };
