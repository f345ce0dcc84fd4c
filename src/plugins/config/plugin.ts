import type { Param } from "../../core/tree/param.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { LoadOptions, Location } from "../../project/launch/options.js";
import type { Env } from "../../support/data/io.js";
import { PATH_TYPE } from "../../support/store/path-type.js";
import { mayHaveConfig } from "./places.js";

/** The options of `config()`, which change where it looks for files and how it reads them. */
export interface ConfigOptions extends Pick<LoadOptions, "loaders"> {
  /** The name that the files and the key of package.json go by. The default is the program's. */
  readonly name?: string;
  /** Where to look, the most important first, in place of the usual places. */
  readonly files?: readonly (string | Location)[];
  /** An environment variable that does what `--config` does. */
  readonly env?: string;
  /** Adds the variables of `.env` in the working folder to the run's environment. Or other files, the most important first. */
  readonly dotenv?: boolean | string | readonly string[];
  /** Top-level keys that are not options, and that draw no warning. */
  readonly ignore?: readonly string[];
}

/** What `--config` and `--cwd` chose, as absolute paths. */
export interface Choice {
  readonly file?: string | undefined;
  readonly cwd?: string | undefined;
}

/** What one run leaves for others. The lines of a session are known by the environment that they share. */
export interface Memory {
  /** The warnings already given, by environment. */
  readonly warned: WeakMap<object, Set<string>>;
  /** The choice of a `oneShot` command that is about to start, by its run's path. */
  readonly offered: WeakMap<object, Choice>;
  /** That choice while the command runs, by environment: `shell --config x` holds for every line typed. */
  readonly held: WeakMap<object, Choice>;
  /** The real environment, by each that `.env` files were added to. A shell hands that one on to its lines. */
  readonly real: WeakMap<object, Env>;
}

/** Feeds a program's options from its config files, and adds `--config` and `--cwd`. */
export function config(settings: ConfigOptions = {}): Plugin {
  const memory: Memory = { warned: new WeakMap(), offered: new WeakMap(), held: new WeakMap(), real: new WeakMap() };
  // Not `t.path`, which would load the main entry for those who only launch.
  const options: Record<"config" | "cwd", Param<string>> = {
    config: { type: PATH_TYPE, settings: { help: "Read options from this file", env: settings.env } },
    cwd: { type: PATH_TYPE, settings: { help: "Run as if started in this folder" } },
  };
  return {
    name: "config",
    options,
    optionsGiveWay: true,
    config(request, given) {
      const env = memory.real.get(request.env) ?? request.env;
      const isPlain = !given.config && !given.cwd && !request.user && !memory.held.has(env) && env === request.env;
      if (isPlain && !mayHaveConfig(request, settings)) return undefined;
      return import("./supply.js").then(({ supply }) => supply(request, given, settings, memory));
    },
    before(ctx) {
      const choice = memory.offered.get(ctx.path);
      if (!choice) return;
      const env = memory.real.get(ctx.env) ?? ctx.env;
      memory.held.set(env, choice);
      ctx.defer(() => memory.held.delete(env));
    },
  };
}
