import { type Opts, type ParsedArgs, parse } from "./parse.js";

/** Parses words as minimist 1.2.8 does. `T` names the options that the caller expects. */
function minimist<T = unknown>(words: readonly string[], opts?: Opts): T & ParsedArgs {
  return parse(words, opts) as T & ParsedArgs;
}

export type { Opts, ParsedArgs };
export { minimist as default };
