import type { LoadOptions, Location } from "../launch/options.js";
import type { Param, ValueType } from "../tree/param.js";
import type { Plugin } from "../tree/plugin.js";

export interface ConfigOptions extends Pick<LoadOptions, "loaders"> {
  /** The name that the files and the key of package.json go by. The default is the program's. */
  readonly name?: string;
  /** Where to look, the most important first, in place of the usual places. */
  readonly files?: readonly (string | Location)[];
  /** An environment variable that does what `--config` does. */
  readonly env?: string;
  /** Top-level keys that are not options, and that draw no warning. */
  readonly ignore?: readonly string[];
}

// Not `t.path`, which would load the main entry for those who only launch.
const PATH: ValueType<string> = {
  name: "path",
  expected: "a path",
  parse(word) {
    if (!word || word.includes("\0")) throw new Error("");
    return word;
  },
};

/** Feeds a program's options from its config files, and adds `--config` and `--cwd`. */
export function config(settings: ConfigOptions = {}): Plugin {
  // The lines of a session share one environment, and should hear each warning once.
  const warned = new WeakMap<object, Set<string>>();
  const options: Record<"config" | "cwd", Param<string>> = {
    config: { type: PATH, settings: { help: "Read options from this file", env: settings.env } },
    cwd: { type: PATH, settings: { help: "Run as if started in this folder" } },
  };
  return {
    name: "config",
    options,
    async config(request, given) {
      const heard = warned.get(request.env) ?? new Set();
      warned.set(request.env, heard);
      const warn = (message: string): void => {
        if (!heard.has(message)) request.warn(message);
        heard.add(message);
      };
      return (await import("./supply.js")).supply({ ...request, warn }, given, settings);
    },
  };
}
